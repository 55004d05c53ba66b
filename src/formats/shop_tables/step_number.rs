//! An operation's number in a routing.

use std::cmp::Ordering;
use std::collections::HashSet;

use crate::formats::table::{DecimalMark, is_among};
use crate::text::narrowed;

/// `10`, `0010`, `Op 10`, `1.10`, `10A` or `B20`.
#[derive(Clone, Debug, PartialEq)]
pub struct StepNumber {
    /// Each run of digits, with the letters before it.
    outline: Vec<(String, u64)>,
    /// The first number in it, read as a decimal.
    pub value: f64,
    pub label: String,
}

impl StepNumber {
    pub fn parse(text: &str) -> Option<Self> {
        let text = narrowed(text);
        let (word, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
        let letters = word.trim_end_matches([' ', '-', '#', '.', '_']);
        let is_plain = word.is_empty()
            || is_among(&letters.to_lowercase(), "op oper opr operation step seq task ag avo");
        if !is_plain && (letters.chars().count() > 3 || !letters.starts_with(char::is_alphabetic)) {
            return None;
        }
        let length =
            rest.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(rest.len());
        let mut marks = DecimalMark::ALL.iter().filter_map(|mark| mark.read(&rest[..length]));
        let value = marks.next().or_else(|| rest.split(['.', ',']).next()?.parse().ok())?;
        let is_whole =
            value.fract() == 0.0 && DecimalMark::ALL.iter().any(|it| it.read(rest) == Some(value));
        let label = match (is_plain, is_whole) {
            (true, true) => value.to_string(),
            (true, false) => rest.replace(',', "."),
            (false, _) => text.to_string(),
        };
        let mut outline = vec![(String::new(), 0_u64)];
        let mut last = ' ';
        for c in label.to_lowercase().chars() {
            if last.is_ascii_digit() && !c.is_ascii_digit() {
                outline.push((String::new(), 0));
            }
            let (letters, number) = outline.last_mut()?;
            match c.to_digit(10) {
                Some(digit) => *number = number.checked_mul(10)?.checked_add(digit.into())?,
                None => letters.extend(c.is_alphabetic().then_some(c)),
            }
            last = c;
        }
        Some(Self { outline, value, label })
    }

    pub fn by_outline(&self, other: &Self) -> Ordering {
        self.outline.cmp(&other.outline).then(self.value.total_cmp(&other.value))
    }

    pub fn by_value(&self, other: &Self) -> Ordering {
        self.value.total_cmp(&other.value).then_with(|| self.by_outline(other))
    }
}

/// A number for each operation, and a last one for a delivery that may follow them. One without a
/// number has its place, and the second with the number 10 is `10b`.
pub fn distinct_numbers(labels: impl Iterator<Item = Option<String>>) -> Vec<String> {
    let labels = labels.zip(1_u64..).map(|(label, place)| label.unwrap_or(place.to_string()));
    let mut labels = Vec::from_iter(labels);
    let last = labels.last().cloned().unwrap_or_default();
    labels.push(last.parse::<u32>().map_or(last, |number| (u64::from(number) + 1).to_string()));
    let own = HashSet::<String>::from_iter(labels.iter().map(|label| label.to_lowercase()));
    let mut seen = HashSet::new();
    for label in &mut labels {
        let is_repeated = !seen.insert(label.to_lowercase());
        if is_repeated {
            let suffixes = ('b'..='z').map(String::from).chain((1..).map(|it| format!("z{it}")));
            let stem = label.clone();
            let mut others = suffixes.map(|suffix| format!("{stem}{suffix}"));
            let is_free =
                |it: &String| !own.contains(&it.to_lowercase()) && seen.insert(it.to_lowercase());
            *label = others.find(is_free).unwrap_or_default();
        }
    }
    labels
}
