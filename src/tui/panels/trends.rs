//! Sparklines: the best fitness over the whole run; the current one, and each plot, of late.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::Canvas;
use crate::report::clipped;
use crate::report::figures::{duration, significant};
use crate::run::{Sample, Snapshot};
use crate::tui::sparkline::{Scale, Sparkline};

const NAME: usize = 11;
const VALUE: usize = 8;
const REMARK: usize = 15;

pub enum Trend<'a> {
    Best,
    Current,
    Plot(&'a str),
}

pub fn list(snapshot: &Snapshot) -> Vec<Trend<'_>> {
    let plots = snapshot.status.progress.plots.iter().map(|(name, _)| Trend::Plot(name));
    [Trend::Best, Trend::Current].into_iter().chain(plots).collect()
}

pub fn render(canvas: &mut Canvas, snapshot: &Snapshot, trend: &Trend, height: usize) {
    let (theme, history) = (canvas.theme, snapshot.history.as_slice());
    let remark_width = if canvas.width() >= 4 * REMARK { REMARK + 1 } else { 0 };
    let columns = canvas.width().saturating_sub(NAME + VALUE + 2 + remark_width);
    let (name, style, scale, window) = match trend {
        Trend::Best => ("best", theme.good, Scale::Magnified, history),
        Trend::Current => ("current", theme.accent, Scale::Magnified, latest(history, columns)),
        Trend::Plot(name) => (*name, theme.plot, Scale::Linear, latest(history, columns)),
    };
    let value_of = |sample: &Sample| match trend {
        Trend::Best => sample.best,
        Trend::Current => sample.current,
        Trend::Plot(name) => sample.plot(name),
    };
    let values = spread(window, columns).map(|sample| sample.and_then(value_of));
    let sparkline = Sparkline::new(values.collect(), scale);

    // A tall sparkline gives up a row, to stand clear of the one above.
    let clearance = usize::from(height > 2);
    let remarks = remarks(&sparkline, window, height - clearance);
    let name = clipped(name, NAME);
    let value = history.last().and_then(value_of).map(brief).unwrap_or_default();
    canvas.skip(clearance);
    let rows = sparkline.rows(height - clearance);
    for (row, (blocks, remark)) in std::iter::zip(rows, remarks).enumerate() {
        let is_last = row + 1 == height - clearance;
        let (name, value) = if is_last { (name.as_str(), value.as_str()) } else { ("", "") };
        let padding = (NAME + VALUE + 1).saturating_sub(name.width());
        canvas.line(Line::from(vec![
            Span::styled(name, theme.faint),
            Span::styled(format!("{value:>padding$} "), Style::new()),
            Span::styled(blocks, style),
            Span::styled(format!(" {}", clipped(&remark, REMARK)), theme.faint),
        ]));
    }
}

fn latest(history: &[Sample], count: usize) -> &[Sample] {
    &history[history.len().saturating_sub(count)..]
}

/// The sample that is in force at each column, from the first one's time to the last one's.
fn spread(window: &[Sample], columns: usize) -> impl Iterator<Item = Option<&Sample>> {
    (0..columns).map(move |column| {
        let (first, last) = (window.first()?.seconds, window.last()?.seconds);
        let from_the_end = (columns - 1 - column) as f64 / (columns - 1).max(1) as f64;
        let time = last - (last - first) * from_the_end;
        // A sample for each column scrolls steadily, where sampling by time would flicker.
        let by_time = || window.partition_point(|sample| sample.seconds <= time).saturating_sub(1);
        window.get(if window.len() == columns { column } else { by_time() })
    })
}

/// A remark for each row: the highest and lowest value, and if there is room the time covered.
fn remarks(sparkline: &Sparkline, window: &[Sample], height: usize) -> Vec<String> {
    let mut remarks = vec![String::new(); height];
    let (Some((low, high)), [first, .., last]) = (sparkline.range, window) else { return remarks };
    let (low, high, time) = (brief(low), brief(high), duration(last.seconds - first.seconds));
    match remarks.as_mut_slice() {
        [only] if low == high => *only = format!("flat for {time}"),
        [only] => *only = format!("{low}–{high}"),
        [.., bottom] if low == high => *bottom = format!("flat for {time}"),
        [top, .., bottom] => (*top, *bottom) = (high, format!("{low:<6} in {time}")),
        [] => {}
    }
    remarks
}

/// A value in at most [`VALUE`] columns.
fn brief(value: f64) -> String {
    let text = significant(value, if value.abs() < 1.0 { 3 } else { 5 });
    if text.len() <= VALUE { text } else { format!("{value:.2e}") }
}
