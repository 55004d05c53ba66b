//! Styles by role. Glyphs carry every meaning, so the colourless theme loses none.

use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};

use crate::report;

#[derive(Clone, Copy, Debug)]
pub struct Theme {
    pub(super) strong: Style,
    pub(super) faint: Style,
    pub(super) accent: Style,
    pub(super) good: Style,
    pub(super) wary: Style,
    pub(super) bad: Style,
    pub(super) plot: Style,
    has_colour: bool,
}

impl Theme {
    /// The terminal's own palette, which suits its background.
    pub const COLOUR: Self = Self {
        strong: Style::new().bold(),
        faint: Style::new().fg(Color::Indexed(244)),
        accent: Style::new().fg(Color::Cyan),
        good: Style::new().fg(Color::Green),
        wary: Style::new().fg(Color::Yellow),
        bad: Style::new().fg(Color::Red).bold(),
        plot: Style::new().fg(Color::Magenta),
        has_colour: true,
    };

    /// For `NO_COLOR`, under which crossterm would reset bold at every change of colour.
    pub const COLOURLESS: Self = Self {
        strong: Style::new().bold(),
        faint: Style::new(),
        accent: Style::new(),
        good: Style::new(),
        wary: Style::new().bold(),
        bad: Style::new().bold(),
        plot: Style::new(),
        has_colour: false,
    };

    /// A line of a report, in this theme.
    pub(super) fn paint<'a>(&self, line: &'a report::Line) -> Line<'a> {
        let span = |(text, ink): (&'a str, report::Ink)| {
            if !self.has_colour {
                // Otherwise a label would look like a hole in its bar.
                let is_label = matches!(ink, report::Ink::Label(_));
                return if is_label { Span::raw(text).reversed() } else { Span::raw(text) };
            }
            let (fore, back) = ink.colours();
            let (fg, bg) = (fore.map(Color::Indexed), back.map(Color::Indexed));
            Span::styled(text, Style { fg, bg, ..Style::new() })
        };
        line.pieces().map(span).collect()
    }
}
