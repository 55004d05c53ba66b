//! Styles by role. Glyphs carry every meaning, so the colourless theme loses none.

use ratatui::style::{Color, Style};
use ratatui::text::{Line, Span};

use crate::report::{self, TextStyle};

/// How many colours the terminal has, and its user wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourSupport {
    None,
    Sixteen,
    /// The 256 that nearly all terminals share.
    Many,
}

/// No theme paints a background, and each suits a light one as well as a dark one.
#[derive(Clone, Copy, Debug)]
pub struct Theme {
    pub plain: Style,
    pub strong: Style,
    pub faint: Style,
    pub accent: Style,
    pub good: Style,
    pub warning: Style,
    pub bad: Style,
    pub plot: Style,
    /// Where the cursor is.
    pub selected: Style,
    pub colours: ColourSupport,
}

impl Theme {
    pub fn new(colours: ColourSupport) -> Self {
        let plain = Style::new();
        // Of the 256, these are middle tones. Of the 16, the terminal's own palette sees to it.
        let colour = |of_many, of_sixteen| match colours {
            ColourSupport::None => plain,
            ColourSupport::Sixteen => plain.fg(Color::Indexed(of_sixteen)),
            ColourSupport::Many => plain.fg(Color::Indexed(of_many)),
        };
        Self {
            plain,
            strong: plain.bold(),
            faint: if colours == ColourSupport::Sixteen { plain.dim() } else { colour(244, 7) },
            accent: colour(32, 6),
            good: colour(35, 2),
            warning: if colours == ColourSupport::None { plain.bold() } else { colour(172, 3) },
            bad: colour(197, 1).bold(),
            plot: colour(134, 5),
            selected: colour(32, 6).reversed(),
            colours,
        }
    }

    /// The style of one of several curves.
    pub fn series(&self, index: usize) -> Style {
        let styles = [self.accent, self.warning, self.good, self.plot, self.bad, self.plain];
        styles[index % styles.len()].not_bold()
    }

    /// A line of a report, in this theme.
    pub fn paint(&self, line: &report::Line) -> Line<'static> {
        line.pieces()
            .map(|(text, style)| Span::styled(text.to_owned(), self.style(style)))
            .collect()
    }

    pub fn bold(&self, cell: report::Cell) -> Span<'static> {
        Span::styled(cell.text, self.style(cell.style).bold())
    }

    pub fn style(&self, style: TextStyle) -> Style {
        const BASIC: [u8; 6] = [6, 3, 2, 5, 4, 1];
        let basic = |index: usize| self.plain.fg(Color::Indexed(BASIC[index % BASIC.len()]));
        match (style, self.colours) {
            (TextStyle::Plain, _) => self.plain,
            (TextStyle::Faint, _) => self.faint,
            (TextStyle::Strong, _) => self.strong,
            (TextStyle::Good, _) => self.good,
            (TextStyle::Warning, _) => self.warning,
            (TextStyle::Alert, _) => self.bad,
            (TextStyle::Accent, _) => self.accent,
            (TextStyle::Series(index), _) => self.series(index),
            (TextStyle::Picked, _) => self.strong.reversed(),
            (_, ColourSupport::Many) => {
                let (fore, back) = style.colours();
                Style { fg: fore.map(Color::Indexed), bg: back.map(Color::Indexed), ..self.plain }
            }
            // Otherwise a label would look like a hole in its bar.
            (TextStyle::Label(colour), ColourSupport::Sixteen) => basic(colour.index()).reversed(),
            (TextStyle::Label(_), ColourSupport::None) => self.plain.reversed(),
            (TextStyle::Solid(colour) | TextStyle::Stroke(colour), ColourSupport::Sixteen) => {
                basic(colour.index())
            }
            (TextStyle::Solid(_) | TextStyle::Stroke(_), ColourSupport::None) => self.plain,
        }
    }
}
