//! The bytes that turn one frame into the next.
//!
//! Ratatui's backend sends something for every frame, and writes even the 16 basic colours in the
//! form that only terminals with 256 understand.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use crate::text::printable;

/// Empty if nothing has changed. The pen is plain before and after.
pub fn changes(before: &Buffer, after: &Buffer) -> String {
    let (mut bytes, mut style, mut cursor) = (String::new(), CellStyle::default(), None);
    for (x, y, cell) in before.diff(after) {
        // Writing to a string cannot fail.
        let _ = match cursor {
            Some(cursor) if cursor == (x, y) => Ok(()),
            Some((left, row)) if row == y && left < x => write!(bytes, "\x1b[{}C", x - left),
            _ => write!(bytes, "\x1b[{};{}H", y + 1, x + 1),
        };
        style.change_to(CellStyle::of(cell), &mut bytes);
        bytes.push_str(&printable(cell.symbol()));
        // Terminals differ on how wide a wide or composed character is, so do not build on it.
        let is_simple = cell.symbol().width() == 1 && cell.symbol().chars().count() == 1;
        cursor = is_simple.then_some((x + 1, y));
    }
    style.change_to(CellStyle::default(), &mut bytes);
    bytes
}

#[derive(Clone, Copy, Default, PartialEq)]
struct CellStyle {
    fore: Color,
    back: Color,
    modifier: Modifier,
}

impl CellStyle {
    const MODIFIERS: [(Modifier, &str); 4] = [
        (Modifier::BOLD, "1"),
        (Modifier::DIM, "2"),
        (Modifier::UNDERLINED, "4"),
        (Modifier::REVERSED, "7"),
    ];

    fn of(cell: &Cell) -> Self {
        Self { fore: cell.fg, back: cell.bg, modifier: cell.modifier }
    }

    fn change_to(&mut self, next: Self, bytes: &mut String) {
        if *self == next {
            return;
        }
        let mut codes = Vec::new();
        if next == Self::default() || !next.modifier.contains(self.modifier) {
            *self = Self::default();
            codes.push("0".to_owned());
        }
        let added = next.modifier - self.modifier;
        let added = Self::MODIFIERS.into_iter().filter(|&(modifier, _)| added.contains(modifier));
        codes.extend(added.map(|(_, code)| code.to_owned()));
        codes.extend((next.fore != self.fore).then(|| colour(next.fore, 30)));
        codes.extend((next.back != self.back).then(|| colour(next.back, 40)));
        let _ = write!(bytes, "\x1b[{}m", codes.join(";"));
        *self = next;
    }
}

/// The themes give every colour by its number.
fn colour(colour: Color, base: u8) -> String {
    match colour {
        Color::Indexed(basic @ 0..8) => (base + basic).to_string(),
        Color::Indexed(number) => format!("{};5;{number}", base + 8),
        _ => (base + 9).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use ratatui::style::Style;

    use super::*;

    #[test]
    fn only_what_differs_is_sent_and_basic_colours_in_their_own_form() {
        let before = Buffer::with_lines(["abcdef", "ghijkl"]);
        let mut after = before.clone();
        assert_eq!(changes(&before, &after), "");
        after.set_string(1, 0, "XY", Style::new().fg(Color::Indexed(6)).bold());
        after.set_string(5, 0, "Z", Style::new().bg(Color::Indexed(75)));
        after.set_string(0, 1, "旋x", Style::new());
        assert_eq!(
            changes(&before, &after),
            "\x1b[1;2H\x1b[1;36mXY\x1b[2C\x1b[0;48;5;75mZ\x1b[2;1H\x1b[0m旋\x1b[2;3Hx"
        );
    }
}
