//! The `shops` of a study file: built-in names, files, patterns and lists of files.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;
use glob::Pattern;

use super::search_path::{SearchPath, is_pattern};

use crate::error::{Error, Result, SourceText};
use crate::formats::SourcePlace;
use crate::formats::table::{ColumnMapping, TableNotation};
use crate::formats::{Date, ReadOptions, parse_unit, read_source, sample_names};
use crate::formats::{Setting, SettingValue, Settings};
use crate::study::{KnownResults, StudyShop};

/// A shop that has been named and not yet read.
struct ListedShop<'a> {
    path: PathBuf,
    /// The path as the study has it, which a collection may spell otherwise.
    called: PathBuf,
    /// Why it cannot be read, which matters only if it is wanted.
    fault: Option<Error>,
    place: SourcePlace,
    /// Its entry, if that is a table.
    options: Option<&'a Settings>,
}

/// The files of all shops, whether or not they can be read.
pub fn files(items: &[Setting], base: &SearchPath) -> Result<Vec<PathBuf>> {
    let with_reading_file =
        |ListedShop { path, .. }| [ReadOptions::default().file_for(&path), path];
    Ok(entries(items, base)?.into_iter().flat_map(with_reading_file).collect())
}

fn entries<'a>(items: &'a [Setting], base: &SearchPath) -> Result<Vec<ListedShop<'a>>> {
    let each = items.iter().map(|item| entry(item, base)).collect::<Result<Vec<_>>>()?;
    Ok(each.into_iter().flatten().collect())
}

/// The shops that `wanted` names, or all if it is empty.
pub fn read(items: &[Setting], base: &SearchPath, wanted: &[String]) -> Result<Vec<StudyShop>> {
    let mut listed = entries(items, base)?;
    // Patterns may overlap.
    let mut seen = HashSet::new();
    listed.retain(|it| {
        let identity = fs::canonicalize(&it.path).unwrap_or_else(|_| it.path.clone());
        seen.insert(identity) || it.options.is_some_and(|options| options.get("name").is_some())
    });
    let names = names(&listed)?;
    let is_named = |name: &str, word: &String| {
        word == name || Pattern::new(word).is_ok_and(|pattern| pattern.matches(name))
    };
    if let Some(word) = wanted.iter().find(|word| !names.iter().any(|name| is_named(name, word))) {
        let error = Error::input(format!("the study has no shop `{word}`"));
        let unmatched = listed.iter().filter(|it| is_pattern(it.place.text()));
        return Err(match unmatched.filter_map(|it| it.fault.clone()).next() {
            Some(fault) => fault.during(error.to_string()),
            None => error.suggest(word, names.iter().map(String::as_str)),
        });
    }
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|it| is_named(name, it));
    let chosen = listed.into_iter().zip(names).filter(|(_, name)| is_wanted(name));
    chosen.map(|(listed, name)| listed.open(name, base)).collect()
}

impl ListedShop<'_> {
    fn open(self, name: String, base: &SearchPath) -> Result<StudyShop> {
        let reading = self.options.map(reading).transpose()?.unwrap_or_default();
        let shop = self.fault.map_or_else(|| Ok(reading.open(&self.path)?.shop), Err);
        let shop = Arc::new(shop.map_err(|error| self.place.claim(error))?);
        let written = self.called.strip_prefix(base.join("")).unwrap_or(&self.called).into();
        Ok(StudyShop { name, shop, reference: KnownResults::default(), file: self.path, written })
    }
}

fn entry<'a>(item: &'a Setting, base: &SearchPath) -> Result<Vec<ListedShop<'a>>> {
    let (name, options) = match &item.value {
        SettingValue::Table(table) => {
            let file = table
                .only(&[&["file", "name"], &READING_KEYS[..]].concat(), "a shop's entry")?
                .get("file");
            let missing =
                || item.place.error("this entry names no shop").help(r#"add `file = "…"`"#);
            (file.ok_or_else(missing)?, Some(table))
        }
        _ => (item, None),
    };
    let found = named(name.text()?, &name.place, base, options);
    let list = match &found[..] {
        [one] if !is_pattern(name.text()?) => as_list(&one.path),
        _ => None,
    };
    let Some(list) = list else { return Ok(found) };
    let base = base.within(found[0].path.parent().unwrap_or(Path::new("")));
    Ok(lines(&list).flat_map(|(line, place)| named(line, &place, &base, options)).collect())
}

fn named<'a>(
    name: &str,
    place: &SourcePlace,
    base: &SearchPath,
    options: Option<&'a Settings>,
) -> Vec<ListedShop<'a>> {
    let listed = |path: PathBuf, fault| {
        let called = if is_pattern(name) { path.clone() } else { base.join(name) };
        ListedShop { path, called, fault, place: place.clone(), options }
    };
    if sample_names().any(|sample| sample == name) && !base.join(name).is_dir() {
        return vec![listed(name.into(), None)];
    }
    let fault = match base.find(name) {
        Ok(paths) if !paths.is_empty() => {
            return paths.into_iter().map(|path| listed(path, None)).collect();
        }
        Ok(_) if !name.contains(['.', '/', '*']) => {
            Error::input(format!("unknown shop `{name}`")).suggest(name, sample_names())
        }
        Ok(_) => base.missing(name),
        Err(error) => error,
    };
    vec![listed(base.join(name), Some(place.mark(fault)))]
}

/// A `.txt` file may be a job shop, which is numbers, or a list, of which each line is a name.
fn as_list(path: &Path) -> Option<SourceText> {
    let is_text = path.extension().is_some_and(|it| it == "txt" || it == "list");
    let source = is_text.then(|| read_source(path))?.ok()?;
    let is_name = |(line, _): (&str, _)| line.contains(char::is_alphabetic);
    (lines(&source).next().is_some() && lines(&source).all(is_name)).then_some(source)
}

/// All but blank lines and comments.
fn lines(source: &SourceText) -> impl Iterator<Item = (&str, SourcePlace)> {
    let mut start = 0;
    source.text.split_inclusive('\n').filter_map(move |line| {
        let place = SourcePlace::new(source, start..start + line.trim_end().len());
        start += line.len();
        Some((line.trim(), place)).filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
    })
}

/// A shop is called by its file's stem, with as many folders as tell it from others of that name.
fn names(listed: &[ListedShop]) -> Result<Vec<String>> {
    let name = |it: &ListedShop, folders: usize| -> Result<String> {
        if let Some(name) = it.options.and_then(|options| options.get("name")) {
            return Ok(name.text()?.into());
        }
        let bare = it.called.with_extension("");
        let parts = Vec::from_iter(bare.iter().map(|part| part.to_string_lossy()));
        Ok(match parts.len().checked_sub(folders + 1) {
            Some(first) => parts[first..].join("/"),
            None => it.called.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        })
    };
    let mut names = listed.iter().map(|it| name(it, 0)).collect::<Result<Vec<_>>>()?;
    let deepest = listed.iter().map(|it| it.called.iter().count()).max().unwrap_or(0);
    for folders in 1..=deepest {
        for index in shared_names(&names) {
            names[index] = name(&listed[index], folders)?;
        }
    }
    let Some(&index) = shared_names(&names).last() else { return Ok(names) };
    let error = listed[index].place.error(format!("two shops are called `{}`", names[index]));
    Err(error.help(r#"tell them apart: `{ file = "…", name = "…" }`"#))
}

fn shared_names(names: &[String]) -> Vec<usize> {
    let mut counts = HashMap::<_, usize>::new();
    names.iter().for_each(|name| *counts.entry(name).or_default() += 1);
    (0..names.len()).filter(|&index| counts[&names[index]] > 1).collect()
}

/// The keys of a shop's entry that say how it is read, as the flags of `run` do.
const READING_KEYS: [&str; 7] =
    ["format", "columns", "sheets", "start", "unit", "dates", "decimal"];

fn reading(entry: &Settings) -> Result<ReadOptions> {
    let sheets = |list: &Setting| list.list()?.iter().map(|it| Ok(it.text()?.into())).collect();
    let start = |setting: &Setting| {
        let date = Date::parse(setting.text()?).ok().map(|date| date.at);
        date.ok_or_else(|| setting.place.error(r#"expected a date such as "2027-01-04 06:00""#))
    };
    let unit = |setting: &Setting| {
        let unknown = || setting.place.error("expected second, minute, hour or day");
        parse_unit(setting.text()?).ok_or_else(unknown)
    };
    Ok(ReadOptions {
        format: entry.read("format", choice)?,
        columns: entry.read("columns", columns)?.unwrap_or_default(),
        sheets: entry.read("sheets", sheets)?.unwrap_or_default(),
        start: entry.read("start", start)?,
        notation: TableNotation {
            decimal: entry.read("decimal", choice)?,
            dates: entry.read("dates", choice)?,
            unit: entry.read("unit", unit)?,
            ..TableNotation::default()
        },
        ..ReadOptions::default()
    })
}

fn columns(setting: &Setting) -> Result<Vec<ColumnMapping>> {
    let mappings = setting.table()?.0.iter().map(|(column, heading)| {
        let mapping = format!("{}={}", column.name, heading.text()?).parse();
        mapping.map_err(|error| column.place.mark(error))
    });
    mappings.collect()
}

fn choice<T: ValueEnum>(setting: &Setting) -> Result<T> {
    let word = setting.text()?;
    T::from_str(word, true).map_err(|_| {
        let known = Vec::from_iter(T::value_variants().iter().filter_map(T::to_possible_value));
        let error = setting.place.error(format!("`{word}` is not one of the choices"));
        error.suggest(word, known.iter().map(|value| value.get_name()))
    })
}
