//! How to read a shop: the table flags and answers, and the file beside an export that keeps them.

use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use jiff::civil::DateTime;

use super::document::{Node, Value, parse_toml};
use super::table::{ColumnMapping, TableAnswers, TableNotation, TableQuestion};
use super::times::{Date, parse_unit};
use super::{OutputFile, ShopFormat, quoted, read_source};
use crate::error::{Error, Result, SourceText};
use crate::shop::{ReportedProgress, Shop};

const FLAGS: [&str; 7] = ["format", "columns", "sheets", "start", "unit", "dates", "decimal"];

/// How to read a shop's file, where its content leaves a doubt.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<ShopFormat>,
    pub columns: Vec<ColumnMapping>,
    /// The titles of the only sheets to read; none means all.
    pub sheets: Vec<String>,
    pub start: Option<DateTime>,
    pub notation: TableNotation,
    pub answers: TableAnswers,
    /// The reading file, if it is not the one beside the shop.
    pub file: Option<PathBuf>,
    pub may_create_file: bool,
    /// Time 0 of the plan that the shop is read for, which counts unless a start is stated.
    pub start_of_plan: Option<DateTime>,
    /// The jobs of that plan. A part that is missing from the tables is finished if the plan has
    /// it or its assembly.
    pub planned_jobs: Vec<String>,
    /// When the export was taken. It counts only if its operations report their progress.
    pub now: Option<DateTime>,
    /// Whether a new plan is to be made, so that today's past hours are closed to it.
    pub plans_from_now: bool,
    /// Whether the flags may be meant for a plan or a table of progress that comes with the shop.
    pub has_other_tables: bool,
}

/// A shop, and if it came from tables, how they were read.
pub struct OpenedShop {
    pub shop: Shop,
    /// Labels, each with some lines of text.
    pub account: Vec<[String; 2]>,
    /// The reading file, if one was used.
    pub files: Vec<PathBuf>,
    /// Whether it has dates, and nobody has said when its time 0 is.
    pub has_default_start: bool,
    /// Only for an export whose operations report their progress, which `shop` has recorded.
    pub progress: Option<ExportProgress>,
}

/// An export's shop and its progress apart, to be put together with the help of an earlier plan.
pub struct ExportProgress {
    pub shop: Shop,
    pub rows: Vec<ReportedProgress>,
}

impl ReadOptions {
    /// The file that was named, or else `orders.csv.reading.toml` beside `orders.csv`.
    pub fn file_for(&self, shop: &Path) -> PathBuf {
        self.file.clone().unwrap_or_else(|| {
            // The folder `.` has a name too.
            let shop = shop.file_name().map_or_else(
                || shop.canonicalize().unwrap_or_default(),
                |_| shop.components().collect(),
            );
            shop.with_added_extension("reading.toml")
        })
    }

    /// With what the flags leave open taken from the shop's reading file, if it has one.
    pub fn with_file_of(&self, shop: &Path) -> Result<Self> {
        let (path, mut reading) = (self.file_for(shop), self.clone());
        if path.is_file() || (self.file.is_some() && !self.may_create_file) {
            let mut saved = Self::default();
            saved.add(&read_source(&path)?)?;
            let notation = &mut reading.notation;
            notation.unit = notation.unit.or(saved.notation.unit);
            notation.dates = notation.dates.or(saved.notation.dates);
            notation.decimal = notation.decimal.or(saved.notation.decimal);
            reading.format = self.format.or(saved.format);
            reading.start = self.start.or(saved.start);
            reading.sheets.extend(saved.sheets.into_iter().filter(|_| self.sheets.is_empty()));
            let is_free =
                |mapping: &ColumnMapping| self.columns.iter().all(|it| it.field != mapping.field);
            reading.columns.extend(saved.columns.into_iter().filter(is_free));
            reading.answers.fill_from(saved.answers);
        }
        Ok(reading)
    }

    /// Takes in one line of such a file. On a command line it may go without its quotes.
    pub fn add_line(&mut self, line: &str) -> Result<()> {
        self.add(&SourceText::new("--answer", with_quotes(line)))
    }

    fn add(&mut self, source: &SourceText) -> Result<()> {
        for (key, value) in parse_toml(source)?.entries()? {
            let texts = |node: &Node| match &node.value {
                Value::List(items) => items.iter().map(|it| Ok(it.text()?.to_owned())).collect(),
                _ => node.text().map(|text| vec![text.to_owned()]),
            };
            match key.text()? {
                "format" => self.format = Some(choice(value)?),
                "dates" => self.notation.dates = Some(choice(value)?),
                "decimal" => self.notation.decimal = Some(choice(value)?),
                "sheets" => self.sheets = texts(value)?,
                "start" => {
                    self.start = Some(Date::parse(value.text()?).map_err(|it| value.locate(it))?.at)
                }
                "unit" => {
                    let unknown =
                        || value.expected("second, minute, hour or day", "unit = \"hour\"");
                    self.notation.unit = Some(parse_unit(value.text()?).ok_or_else(unknown)?);
                }
                "columns" => {
                    for (field, headings) in value.entries()? {
                        for heading in texts(headings)? {
                            self.columns.push(format!("{}={heading}", field.text()?).parse()?);
                        }
                    }
                }
                _ => self.add_answers(key, value)?,
            }
        }
        Ok(())
    }

    fn add_answers(&mut self, key: &Node, value: &Node) -> Result<()> {
        let word = key.text()?;
        let question =
            TableQuestion::ALL.iter().find(|question| question.key == word).ok_or_else(|| {
                let known =
                    FLAGS.into_iter().chain(TableQuestion::ALL.map(|question| question.key));
                key.locate(Error::input(format!("unknown key `{word:.40}`")).suggest(word, known))
            })?;
        let mut set = |name: &str, answer: &Node| {
            self.answers.set(question, name, answer.text()?).map_err(|error| answer.locate(error))
        };
        match question.is_by_name {
            true => value.entries()?.try_for_each(|(name, answer)| set(name.text()?, answer)),
            false => set("", value),
        }
    }

    /// A line for each flag. `--start` has none, since tomorrow's export would be planned from it.
    fn flag_lines(&self) -> Vec<String> {
        fn name(value: Option<impl ValueEnum>) -> Option<String> {
            Some(quoted(value?.to_possible_value()?.get_name()))
        }
        let list = |texts: Vec<&str>| match texts[..] {
            [] => None,
            [text] => Some(quoted(text)),
            _ => Some(format!("[{}]", Vec::from_iter(texts.into_iter().map(quoted)).join(", "))),
        };
        let columns = self.columns.iter().map(|ColumnMapping { field, .. }| {
            let own = self.columns.iter().filter(|mapping| mapping.field == *field);
            (
                format!("columns.{field}"),
                list(own.map(|it| it.heading.as_deref().unwrap_or("")).collect()),
            )
        });
        let others = [
            ("format", name(self.format)),
            ("unit", self.notation.unit.map(|unit| quoted(unit.name()))),
            ("dates", name(self.notation.dates)),
            ("decimal", name(self.notation.decimal)),
            ("sheets", list(self.sheets.iter().map(String::as_str).collect())),
        ];
        let all = others.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(columns);
        all.filter_map(|(key, value)| Some(format!("{key} = {}", value?))).collect()
    }

    /// Adds the flags and the `answers` to the shop's reading file, and changes nothing that is in
    /// it. Gives the file if it has gained a line.
    pub fn save(&self, shop: &Path, answers: &[String]) -> Result<Option<PathBuf>> {
        let path = self.file_for(shop);
        let before = fs::read_to_string(&path).ok();
        let heading =
            || "# How swarmshop reads the tables of the same name. Flags override it.\n".into();
        let mut text = before.clone().map_or_else(heading, |text| format!("{}\n", text.trim_end()));
        let mut has_grown = false;
        for line in self.flag_lines().into_iter().chain(answers.iter().map(|it| with_quotes(it))) {
            // TOML refuses a key that the file has already.
            let longer = format!("{text}{line}\n");
            if Self::default().add(&SourceText::new("", &*longer)).is_ok() {
                (text, has_grown) = (longer, true);
            }
        }
        if has_grown {
            OutputFile::named(&path, &[shop])?.write(text)?;
        }
        Ok(has_grown.then_some(path))
    }
}

fn with_quotes(line: &str) -> String {
    match line.split_once('=').filter(|_| !line.contains(['"', '\''])) {
        Some((key, value)) => match key.split_once('.') {
            Some((topic, name)) => {
                format!("{}.{} = {}", topic.trim(), quoted(name.trim()), quoted(value.trim()))
            }
            None => format!("{} = {}", key.trim(), quoted(value.trim())),
        },
        None => line.into(),
    }
}

fn choice<T: ValueEnum>(node: &Node) -> Result<T> {
    let word = node.text()?;
    T::from_str(word, true).map_err(|_| {
        let known = Vec::from_iter(T::value_variants().iter().filter_map(T::to_possible_value));
        let error = Error::input(format!("`{word:.40}` is not one of the choices"));
        node.locate(error.suggest(word, known.iter().map(|value| value.get_name())))
    })
}
