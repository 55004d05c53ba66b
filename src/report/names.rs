//! The names of all jobs or all machines, and something shorter that still tells them apart.

use unicode_width::UnicodeWidthStr;

use crate::text::printable;

/// The most columns of a short name.
const BRIEF: usize = 4;

#[derive(Debug)]
pub struct ShortNames {
    pub full: Vec<String>,
    pub short: Vec<String>,
    /// The width of the widest full name.
    pub width: usize,
}

impl ShortNames {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let full: Vec<String> = names.map(|name| printable(name).into()).collect();
        let width = full.iter().map(|name| name.width()).max().unwrap_or(0);
        Self { short: shortened(&full), full, width }
    }
}

/// The names without the beginning that all share, or that most do; failing that, their initials
/// or shortest distinct beginnings; failing that too, their places in the shop.
fn shortened(names: &[String]) -> Vec<String> {
    let shared = shared_prefix(names);
    let rests = || names.iter().map(|name| name[shared..].trim());
    if rests().all(|rest| rest.width() <= BRIEF) {
        return rests().map(String::from).collect();
    }
    // `Lathe 1` and `Mill 2` are better known as `La1` and `Mi2` than by their places.
    let initials: Vec<String> = rests().map(initials).collect();
    let is_numbered = |name: &str| name.ends_with(|c: char| c.is_ascii_digit());
    let are_brief = initials.iter().all(|initials| initials.width() <= BRIEF);
    if rests().any(is_numbered) && are_brief && are_distinct(&initials) {
        return initials;
    }
    if let Some(short) = of_a_series(names) {
        return short;
    }
    let beginnings = |length| rests().map(|rest| rest.chars().take(length).collect()).collect();
    let mut beginnings = (2..=BRIEF).map(beginnings);
    beginnings
        .find(|beginnings: &Vec<String>| are_distinct(beginnings))
        .unwrap_or_else(|| (1..=names.len()).map(|place| format!("#{place}")).collect())
}

/// Where most names are of one series, they are shortened as if they were alone. So a rush order
/// among `WO-1004` and the like leaves their labels as they were.
fn of_a_series(names: &[String]) -> Option<Vec<String>> {
    fn stem(name: &str) -> &str {
        name.trim_end_matches(|c: char| c.is_ascii_digit())
    }
    let mut stems = Vec::from_iter(names.iter().map(|name| stem(name)));
    stems.sort_unstable();
    // What more than half have lies in the middle.
    let usual = *stems.get(stems.len() / 2)?;
    let series = Vec::from_iter(names.iter().filter(|name| stem(name) == usual).cloned());
    let shared = shared_prefix(&series);
    let short = Vec::from_iter(names.iter().map(|name| match stem(name) == usual {
        true => name[shared..].trim().into(),
        false => name.chars().take(BRIEF).collect(),
    }));
    let is_brief = |name: &String| name.chars().count() <= BRIEF;
    (2 * series.len() > names.len() && short.iter().all(is_brief) && are_distinct(&short))
        .then_some(short)
}

/// The first two letters of a name, and the number that it ends in.
fn initials(name: &str) -> String {
    let (word, number) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    word.trim().chars().take(2).chain(number.chars()).collect()
}

/// The length in bytes of what all names begin with, short of the whole of any.
fn shared_prefix(names: &[String]) -> usize {
    let Some(first) = names.first() else { return 0 };
    let ends = first.char_indices().map(|(end, _)| end);
    let shared =
        |&end: &usize| names.iter().all(|name| name.len() > end && name.starts_with(&first[..end]));
    ends.take_while(shared).last().unwrap_or(0)
}

fn are_distinct(texts: &[String]) -> bool {
    texts.iter().collect::<std::collections::HashSet<_>>().len() == texts.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short(names: &[&str]) -> Vec<String> {
        shortened(&names.iter().map(|&name| name.into()).collect::<Vec<_>>())
    }

    #[test]
    fn shortened_names_still_tell_jobs_apart() {
        assert_eq!(short(&["J1", "J12", "J2"]), ["1", "12", "2"]);
        assert_eq!(short(&["WO-1004", "WO-1031"]), ["04", "31"]);
        assert_eq!(short(&["WO-1004", "WO-1031", "RUSH order"]), ["04", "31", "RUSH"]);
        assert_eq!(short(&["Lathe 1", "Lathe 12", "Oven"]), ["La1", "La12", "Ov"]);
        assert_eq!(short(&["Pump body", "Pulley", "Shaft"]), ["Pum", "Pul", "Sha"]);
        assert_eq!(short(&["Bracket left", "Bracket right", "Axle"]), ["#1", "#2", "#3"]);
    }
}
