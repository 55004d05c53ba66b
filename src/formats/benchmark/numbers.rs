//! A benchmark file as a stream of numbers that remembers its lines, and a line to write.

use std::ops::{Range, RangeInclusive};

use crate::error::{Error, Result, SourceText};
use crate::formats::ShopFormat;
use crate::formats::limits::SizeLimit;
use crate::formats::number::{TickScale, exact, parse_number};
use crate::shop::{MachineId, Shop, Ticks};

/// The words of a file, less its comments, titles and labels.
pub struct BenchmarkText<'a> {
    source: &'a SourceText,
    words: Vec<WordSpan>,
    header: usize,
    /// Each with the number of words before it.
    labels: Vec<(&'a str, usize)>,
    /// What `--format` or the file's extension says that it is.
    pub format: Option<ShopFormat>,
}

#[derive(Clone, Copy)]
struct WordSpan {
    start: u32,
    end: u32,
    line: u32,
}

impl WordSpan {
    fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl<'a> BenchmarkText<'a> {
    pub fn new(source: &'a SourceText, format: Option<ShopFormat>) -> Result<Self> {
        SizeLimit::NUMBERS.check_count(&source.name, source.text.split_whitespace())?;
        let (mut words, mut labels) = (Vec::new(), Vec::new());
        for (line, text) in (1..).zip(source.text.lines()) {
            let text = ["#", "//"].iter().fold(text, |text, mark| before(text, mark)).trim();
            let opening = text.split_whitespace().next().unwrap_or_default();
            let is_title = words.is_empty() && parse_number(opening).is_none();
            if is_title || !text.contains(|c: char| c.is_ascii_digit()) {
                labels.extend((!text.is_empty()).then_some((text, words.len())));
                continue;
            }
            words.extend(text.split_whitespace().map(|word| {
                let start = (word.as_ptr().addr() - source.text.as_ptr().addr()) as u32;
                WordSpan { start, end: start + word.len() as u32, line }
            }));
        }
        let Some(&first) = words.first() else {
            return Err(Error::input("there is no shop in this file").at(source, 0..0).help(
                "a shop is a TOML or JSON shop file, or benchmark text: numbers and spaces",
            ));
        };
        let header = words.partition_point(|word| word.line == first.line);
        // The second line of a `.cjs` file names its objective.
        let first = if format == Some(ShopFormat::Cjs) { header + 1 } else { 1 };
        let mut inner_labels =
            labels.iter().filter(|(_, before)| (first..words.len()).contains(before));
        if let Some((label, _)) = inner_labels.find(|(label, _)| names_other_data(label)) {
            let start = label.as_ptr().addr() - source.text.as_ptr().addr();
            let error = Error::input("benchmark text holds only machines and processing times");
            return Err(error
                .at(source, start..start + label.len())
                .help("put due dates, releases, weights or setups in a table or a shop file"));
        }
        Ok(Self { source, words, header, labels, format })
    }

    pub fn at_header(&self, error: Error) -> Error {
        error.at(self.source, self.words[0].span().start..self.words[self.header - 1].span().end)
    }
}

fn names_other_data(label: &str) -> bool {
    let label = label.to_lowercase();
    ["due", "deadline", "release", "weight", "setup"].iter().any(|word| label.contains(word))
}

fn before<'a>(text: &'a str, mark: &str) -> &'a str {
    text.split_once(mark).map_or(text, |(before, _)| before)
}

/// One reading of the words, from first to last.
pub struct NumberReader<'a> {
    all: &'a BenchmarkText<'a>,
    grid: &'a mut TickScale,
    title: &'static str,
    taken: usize,
    row_start: usize,
    lowest_machine: usize,
    highest_machine: usize,
}

impl<'a> NumberReader<'a> {
    pub fn new(all: &'a BenchmarkText, grid: &'a mut TickScale, title: &'static str) -> Self {
        let (lowest_machine, highest_machine) = (usize::MAX, 0);
        Self { all, grid, title, taken: 0, row_start: 0, lowest_machine, highest_machine }
    }

    pub fn taken(&self) -> usize {
        self.taken
    }

    /// How many numbers the first line has.
    pub fn header(&self) -> usize {
        self.all.header
    }

    pub fn is_format_named(&self) -> bool {
        self.all.format.is_some()
    }

    /// How many numbers come before this label, if the file has it.
    pub fn label_position(&self, label: &str) -> Option<usize> {
        let is_it = |text: &str| text.trim_end_matches([':', ' ']).eq_ignore_ascii_case(label);
        self.all.labels.iter().find(|(text, _)| is_it(text)).map(|&(_, position)| position)
    }

    /// How many numbers each line still to come has.
    pub fn line_lengths(&self) -> Vec<usize> {
        let lines = self.all.words[self.taken..].chunk_by(|one, next| one.line == next.line);
        lines.map(<[_]>::len).collect()
    }

    pub fn ends_with_line_break(&self) -> bool {
        self.all.source.text.trim_end_matches([' ', '\t']).ends_with('\n')
    }

    pub fn ends_with(&self, texts: &[&str]) -> bool {
        self.reads(self.all.words.len().saturating_sub(texts.len()), texts)
    }

    /// Takes the next words if they are `texts`.
    pub fn accept(&mut self, texts: &[&str]) -> bool {
        let found = self.reads(self.taken, texts);
        self.taken += if found { texts.len() } else { 0 };
        found
    }

    /// Ends the first line, ignoring up to `spare` more numbers on it.
    pub fn end_header(&mut self, spare: usize) -> Result<()> {
        if self.taken > self.header() {
            let error = Error::input("the first line must give the numbers of jobs and machines");
            return Err(self.all.at_header(error.help(self.advice("put both on that line"))));
        }
        self.taken = self.header().min(self.taken + spare);
        self.end_row(format_args!("the first line"))
    }

    /// A count of things, of which there must be at least one.
    pub fn count(&mut self, what: &str) -> Result<usize> {
        self.whole(what, 1..=usize::MAX)
    }

    pub fn whole(&mut self, what: &str, range: RangeInclusive<usize>) -> Result<usize> {
        let text = self.take(what)?;
        let number = text.trim_end_matches(".0").parse().ok();
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            let remedy = match range.into_inner() {
                (least, usize::MAX) => format!("write a whole number from {least} up"),
                (least, most) => format!("write a whole number from {least} to {most}"),
            };
            self.refuse(format!("expected {what}, found `{text:.40}`"), &remedy)
        })
    }

    /// A machine by its number in the file, where they count from either 0 or 1.
    pub fn machine(&mut self, machines: usize) -> Result<MachineId> {
        let least = usize::from(self.highest_machine == machines);
        let most = machines - usize::from(self.lowest_machine == 0);
        let number = self.whole("a machine", least..=most)?;
        self.lowest_machine = self.lowest_machine.min(number);
        self.highest_machine = self.highest_machine.max(number);
        Ok(MachineId::new(number))
    }

    /// Makes the shop's machines count from 0. Those of the file count from `usual` unless its
    /// numbers show otherwise.
    pub fn renumber_machines(&self, shop: &mut Shop, usual: usize) {
        if self.lowest_machine > 0 && (usual == 1 || self.highest_machine == shop.machines.len()) {
            for on in shop.operations.iter_mut().flat_map(|operation| &mut operation.on) {
                on.machine = MachineId::new(on.machine.index() - 1);
            }
        }
    }

    pub fn duration(&mut self) -> Result<Ticks> {
        let text = self.take("a time")?;
        let Some(time) = parse_number(text).filter(|&time| time >= 0.0) else {
            let cause = format!("expected a time, found `{text:.40}`");
            return Err(self.refuse(cause, "write a number from 0 up, such as 12 or 2.5"));
        };
        exact(time).and_then(|time| self.grid.ticks(time)).map_err(|error| self.at_last(error))
    }

    /// A block of times, with a row for each job or stage.
    pub fn durations(&mut self, row: &str, rows: usize, columns: usize) -> Result<Vec<Vec<Ticks>>> {
        let read_row = |number| {
            let times = (0..columns).map(|_| self.duration()).collect::<Result<_>>()?;
            self.end_row(format_args!("the times of {row} {number}"))?;
            Ok(times)
        };
        (1..=rows).map(read_row).collect()
    }

    /// A row may run over several lines, but must end at a line's end. That finds a missing or
    /// stray number in the row that has it.
    pub fn end_row(&mut self, row: std::fmt::Arguments) -> Result<()> {
        let words = &self.all.words;
        let first = words[std::mem::replace(&mut self.row_start, self.taken)];
        let has_no_rows =
            self.taken > self.header() && words[self.header()].line == words[words.len() - 1].line;
        match words.get(self.taken) {
            Some(next) if next.line == words[self.taken - 1].line && !has_no_rows => {
                self.taken += 1;
                let remedy =
                    format!("look for a missing or stray number from line {} on", first.line);
                Err(self.refuse(format!("this number comes after the end of {row}"), &remedy))
            }
            _ => Ok(()),
        }
    }

    pub fn finish(&mut self, mut shop: Shop) -> Result<Shop> {
        if self.taken < self.all.words.len() {
            self.taken += 1;
            let cause = format!("the file has more numbers after its {} jobs", shop.jobs.len());
            return Err(self.refuse(cause, "correct the first line, and keep one shop in a file"));
        }
        shop.name = crate::formats::stem(self.all.source.name.as_ref());
        shop.clock.ticks_per_unit = self.grid.per_unit();
        Ok(shop)
    }

    /// An error at the number last taken.
    pub fn refuse(&self, cause: impl AsRef<str>, remedy: &str) -> Error {
        self.at_last(Error::input(cause).help(self.advice(remedy)))
    }

    fn advice(&self, remedy: &str) -> String {
        format!("{remedy} (read as {}; `--format` chooses another layout)", self.title)
    }

    pub fn at_last(&self, error: Error) -> Error {
        error.at(self.all.source, self.all.words[self.taken - 1].span())
    }

    fn take(&mut self, what: &str) -> Result<&'a str> {
        let Some(&word) = self.all.words.get(self.taken) else {
            let cause = format!("the file ends where {what} should follow");
            return Err(self.refuse(cause, "add what is cut off, or correct the first line"));
        };
        self.taken += 1;
        Ok(self.text(word))
    }

    fn reads(&self, from: usize, texts: &[&str]) -> bool {
        let words = self.all.words[from..].iter().take(texts.len());
        words.map(|&word| self.text(word)).eq(texts.iter().copied())
    }

    fn text(&self, word: WordSpan) -> &'a str {
        &self.all.source.text[word.span()]
    }
}

/// A line of numbers.
pub fn line<T: ToString>(numbers: impl IntoIterator<Item = T>, separator: &str) -> String {
    let numbers: Vec<String> = numbers.into_iter().map(|number| number.to_string()).collect();
    numbers.join(separator) + "\n"
}
