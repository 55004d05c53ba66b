//! Lines of text whose pieces know their colours, for any kind of screen.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::text::printable;

/// A job's or a machine's colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PaletteColour(u8);

impl PaletteColour {
    /// Light enough for black labels, and dark enough for a white screen.
    const PALETTE: [u8; 20] = [
        75, 215, 114, 204, 141, 221, 80, 174, 111, 149, 176, 209, 37, 180, 69, 218, 71, 178, 152,
        168,
    ];

    pub fn of(index: usize) -> Self {
        Self((index % Self::PALETTE.len()) as u8)
    }

    /// Its place in the palette, for a screen that has a smaller one.
    pub fn index(self) -> usize {
        self.0.into()
    }

    /// Its number among the 256 colours that terminals share.
    fn code(self) -> Option<u8> {
        Some(Self::PALETTE[self.index()])
    }
}

/// How a piece of text is coloured. The words alone always carry the meaning too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TextStyle {
    #[default]
    Plain,
    Faint,
    Strong,
    Good,
    Warning,
    /// What is late or wrong, or stands out of a crowd.
    Alert,
    /// What is running, or chosen.
    Accent,
    /// The colour of one of several curves.
    Series(usize),
    /// A solid block of a job's colour, whatever the glyph.
    Solid(PaletteColour),
    /// Black on a job's colour.
    Label(PaletteColour),
    /// A glyph in a job's colour.
    Stroke(PaletteColour),
    /// What the user has picked.
    Picked,
}

impl TextStyle {
    /// The foreground and the background among the 256 colours; none is the terminal's own.
    pub fn colours(self) -> (Option<u8>, Option<u8>) {
        const BLACK: u8 = 16;
        const GREY: u8 = 244;
        const RED: u8 = 197;
        const GREEN: u8 = 35;
        match self {
            Self::Good => (Some(GREEN), None),
            Self::Alert => (Some(RED), None),
            Self::Faint => (Some(GREY), None),
            Self::Solid(colour) => (colour.code(), colour.code()),
            Self::Label(colour) => (Some(BLACK), colour.code()),
            Self::Stroke(colour) => (colour.code(), None),
            Self::Series(index) => (PaletteColour::of(index).code(), None),
            Self::Plain | Self::Strong | Self::Warning | Self::Accent | Self::Picked => {
                (None, None)
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line(Vec<(String, TextStyle)>);

impl Line {
    pub fn of(text: &str, style: TextStyle) -> Self {
        let mut line = Self::default();
        line.push(text, style);
        line
    }

    pub fn push(&mut self, text: &str, style: TextStyle) {
        match self.0.last_mut() {
            Some((last, same)) if *same == style => last.push_str(text),
            _ => self.0.push((text.into(), style)),
        }
    }

    /// A faint label before its value.
    pub fn labelled(label: &str, value: &str) -> Self {
        let mut line = Self::of(label, TextStyle::Faint);
        line.push(&format!(" {value}"), TextStyle::Plain);
        line
    }

    pub fn indented(mut self, columns: usize) -> Self {
        self.0.insert(0, (" ".repeat(columns), TextStyle::Plain));
        self
    }

    pub fn pieces(&self) -> impl Iterator<Item = (&str, TextStyle)> {
        self.0.iter().map(|(text, style)| (text.as_str(), *style))
    }

    /// The columns that the line takes on a screen.
    pub fn width(&self) -> usize {
        self.pieces().map(|(text, _)| text.width()).sum()
    }

    /// The line with the escape sequences that colour it.
    pub fn coloured(&self) -> String {
        let mut coloured = String::new();
        for (text, style) in self.pieces() {
            // Writing to a string cannot fail.
            let _ = match style.colours() {
                (Some(fore), Some(back)) => {
                    write!(coloured, "\x1b[38;5;{fore};48;5;{back}m{text}\x1b[0m")
                }
                (Some(fore), None) => write!(coloured, "\x1b[38;5;{fore}m{text}\x1b[0m"),
                (None, _) => write!(coloured, "{text}"),
            };
        }
        coloured
    }
}

/// The text alone, without trailing blanks.
impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.pieces().map(|(text, _)| text).collect::<String>().trim_end())
    }
}

/// A user's text made safe to print, and cut with `…` to at most `width` columns.
pub fn clipped(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text.into_owned();
    }
    let prefixes = text.char_indices().map(|(end, _)| &text[..end]);
    let kept = prefixes.take_while(|prefix| prefix.width() < width).last();
    kept.map_or_else(String::new, |kept| format!("{kept}…"))
}

/// Like [`clipped`], and filled up with blanks to exactly `width` columns.
pub fn padded(text: &str, width: usize) -> String {
    let text = clipped(text, width);
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}

/// A user's text made safe to print, and broken between words into lines of `width` columns.
pub fn wrapped(text: &str, width: usize, style: TextStyle) -> Vec<Line> {
    let text = printable(text);
    let lines = textwrap::wrap(text.trim(), wrapping(width));
    lines.iter().filter(|line| !line.is_empty()).map(|line| Line::of(line, style)).collect()
}

/// Lines break only at blanks, so that a name such as `WO-1004` or a path stays whole.
pub fn wrapping(width: usize) -> textwrap::Options<'static> {
    textwrap::Options::new(width)
        .break_words(false)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit)
}

/// The items side by side, on as many lines as they need.
pub fn side_by_side(items: impl IntoIterator<Item = Line>, width: usize) -> Vec<Line> {
    const GAP: &str = "   ";
    let mut lines: Vec<Line> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.width() + GAP.len() + item.width() <= width => {
                line.push(GAP, TextStyle::Plain);
                item.pieces().for_each(|(text, style)| line.push(text, style));
            }
            _ => lines.push(item),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_counts_columns_and_never_splits_a_wide_character() {
        assert_eq!(clipped("旋盤一号", 8), "旋盤一号");
        assert_eq!(clipped("旋盤一号", 6), "旋盤…");
        assert_eq!(clipped("Lathe", 1), "…");
        assert_eq!(clipped("Lathe", 0), "");
    }
}
