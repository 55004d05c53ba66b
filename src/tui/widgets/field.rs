//! A line of text that is being typed.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::report::clipped;
use crate::text::printable;
use crate::tui::terminal::KeyPress;
use crate::tui::theme::Theme;

#[derive(Clone, Debug, Default)]
pub struct TextField {
    before: String,
    /// From the cursor on.
    after: String,
}

impl TextField {
    pub fn holding(text: &str) -> Self {
        Self { before: printable(text).into(), after: String::new() }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.before, self.after)
    }

    pub fn handle(&mut self, key: KeyPress) {
        match key {
            KeyPress::Char(typed) => self.before.push_str(&printable(&typed.to_string())),
            KeyPress::Backspace => drop(self.before.pop()),
            KeyPress::Delete if !self.after.is_empty() => drop(self.after.remove(0)),
            KeyPress::Erase => self.before.clear(),
            KeyPress::Left => self.before.pop().into_iter().for_each(|c| self.after.insert(0, c)),
            KeyPress::Right if !self.after.is_empty() => self.before.push(self.after.remove(0)),
            KeyPress::Home => *self = Self { before: String::new(), after: self.text() },
            KeyPress::End => *self = Self::holding(&self.text()),
            _ => {}
        }
    }

    /// As much of the text around the cursor as fits in `width`.
    pub fn line(&self, width: usize, theme: &Theme) -> Line<'static> {
        let mut after = self.after.chars();
        let cursor = after.next().unwrap_or(' ').to_string();
        let room = width.saturating_sub(cursor.width());
        let mut tails = self.before.char_indices().map(|(start, _)| &self.before[start..]);
        let before = match self.before.width() <= room {
            true => self.before.clone(),
            false => format!("…{}", tails.find(|tail| tail.width() < room).unwrap_or_default()),
        };
        let after = clipped(after.as_str(), room.saturating_sub(before.width()));
        let style = theme.strong.underlined();
        let cursor = Span::styled(cursor, theme.strong.reversed());
        Line::from(vec![Span::styled(before, style), cursor, Span::styled(after, style)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::ColourSupport;

    #[test]
    fn editing_goes_by_characters_and_the_cursor_stays_in_sight() {
        let mut field = TextField::holding("旋盤 0.75");
        [
            KeyPress::Left,
            KeyPress::Backspace,
            KeyPress::Char('2'),
            KeyPress::Home,
            KeyPress::Right,
            KeyPress::Delete,
            KeyPress::End,
        ]
        .into_iter()
        .for_each(|key| field.handle(key));
        assert_eq!(field.text(), "旋 0.25");
        assert_eq!(field.line(5, &Theme::new(ColourSupport::None)).to_string(), "….25 ");
    }
}
