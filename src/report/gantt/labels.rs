//! What is written in the bars: the jobs' names, or something shorter that tells them apart.

use unicode_width::UnicodeWidthStr;

use super::cells::Lane;
use crate::report::clipped;
use crate::shop::{JobId, Shop};
use crate::text::printable;

pub struct Labels {
    texts: Vec<String>,
    /// A shortened label that is in sight, and the name that it stands for.
    example: Option<(String, String)>,
}

impl Labels {
    /// The fullest kind of label that fits nearly as many bars as the shortest does.
    pub fn fitting(shop: &Shop, lanes: &[Lane]) -> Self {
        let names: Vec<String> = shop.jobs.iter().map(|job| printable(&job.name).into()).collect();
        let bars = || lanes.iter().flat_map(Lane::bars);
        let labelled = |texts: &[String]| {
            bars().filter(|&(bar, width)| fits(&texts[bar.job.index()], width)).count()
        };
        let short = shortened(&names);
        if 10 * labelled(&names) >= 9 * labelled(&short) {
            return Self { texts: names, example: None };
        }
        let in_sight = bars().find(|&(bar, width)| fits(&short[bar.job.index()], width));
        let example = in_sight.map(|(bar, _)| bar.job.index());
        let example = example.map(|job| (short[job].clone(), clipped(&names[job], 16)));
        Self { texts: short, example }
    }

    /// The label for a bar of `width` columns; empty if it does not fit.
    pub fn inside(&self, job: JobId, width: usize) -> &str {
        let text = &self.texts[job.index()];
        if fits(text, width) { text } else { "" }
    }

    /// A legend's entry for shortened labels: `04`, `is WO-1004`.
    pub fn example(&self) -> Option<(String, String)> {
        self.example.as_ref().map(|(label, name)| (label.clone(), format!("is {name}")))
    }
}

fn fits(label: &str, width: usize) -> bool {
    label.width() < width
}

/// The names without the beginning that all share; failing that, their shortest distinct
/// beginnings; failing that too, the jobs' places in the shop.
fn shortened(names: &[String]) -> Vec<String> {
    const BRIEF: usize = 4;
    let shared = shared_prefix(names);
    let rests = || names.iter().map(|name| name[shared..].trim());
    if rests().all(|rest| rest.width() <= BRIEF) {
        return rests().map(String::from).collect();
    }
    let beginnings = |length| rests().map(|rest| rest.chars().take(length).collect()).collect();
    let mut beginnings = (2..=BRIEF).map(beginnings);
    beginnings
        .find(|beginnings: &Vec<String>| are_distinct(beginnings))
        .unwrap_or_else(|| (1..=names.len()).map(|place| format!("#{place}")).collect())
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
        assert_eq!(short(&["Pump body", "Pulley", "Shaft"]), ["Pum", "Pul", "Sha"]);
        assert_eq!(short(&["Bracket left", "Bracket right", "Axle"]), ["#1", "#2", "#3"]);
    }
}
