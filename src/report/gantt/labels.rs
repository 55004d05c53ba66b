//! What is written in the bars: names, or something shorter that tells them apart.

use unicode_width::UnicodeWidthStr;

use super::cells::{Bar, Lane};
use crate::report::clipped;
use crate::report::names::Names;

pub struct Labels<'a> {
    texts: &'a [String],
    /// A legend's entry for a shortened label that is in sight: `04`, `is WO-1004`.
    pub example: Option<(String, String)>,
}

impl<'a> Labels<'a> {
    /// The fullest kind of label that fits nearly as many bars as the shortest does.
    pub fn fitting(Names { full, short, .. }: &'a Names, lanes: &[Lane]) -> Self {
        let labelled = |texts: &'a [String]| {
            let bars = lanes.iter().flat_map(Lane::bars);
            bars.filter(|&(bar, width)| fits(&texts[bar.name], width)).map(|(bar, _)| bar.name)
        };
        if 10 * labelled(full).count() >= 9 * labelled(short).count() {
            return Self { texts: full, example: None };
        }
        let explain =
            |name: usize| (short[name].clone(), format!("is {}", clipped(&full[name], 16)));
        Self { texts: short, example: labelled(short).next().map(explain) }
    }

    /// The label for a bar of `width` columns; empty if it does not fit.
    pub fn inside(&self, bar: Bar, width: usize) -> &str {
        let text = &self.texts[bar.name];
        if fits(text, width) { text } else { "" }
    }
}

fn fits(label: &str, width: usize) -> bool {
    label.width() < width
}
