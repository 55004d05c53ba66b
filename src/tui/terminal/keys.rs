//! The keys that the dashboard knows. What each means is up to the screen.

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEventKind};
use ratatui::layout::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyPress {
    Char(char),
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Home,
    End,
    Enter,
    Esc,
    Tab,
    BackTab,
    Backspace,
    Delete,
    /// Ctrl-U.
    Erase,
    /// Ctrl-C.
    Interrupt,
    /// Ctrl-L, or a change of size.
    Redraw,
    Click(Position),
}

impl KeyPress {
    pub fn of(event: &Event) -> Option<Self> {
        if let Some(mouse) = event.as_mouse_event() {
            return match mouse.kind {
                MouseEventKind::Down(MouseButton::Left) => {
                    Some(Self::Click(Position::new(mouse.column, mouse.row)))
                }
                MouseEventKind::ScrollUp => Some(Self::Up),
                MouseEventKind::ScrollDown => Some(Self::Down),
                _ => None,
            };
        }
        if event.is_resize() {
            return Some(Self::Redraw);
        }
        let key = event.as_key_press_event()?;
        Some(match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char('c'), true) => Self::Interrupt,
            (KeyCode::Char('l'), true) => Self::Redraw,
            (KeyCode::Char('u'), true) => Self::Erase,
            (KeyCode::Char('a'), true) | (KeyCode::Home, _) => Self::Home,
            (KeyCode::Char('e'), true) | (KeyCode::End, _) => Self::End,
            (KeyCode::Char('h'), true) | (KeyCode::Backspace, _) => Self::Backspace,
            (KeyCode::Char('j'), true) | (KeyCode::Enter, _) => Self::Enter,
            (KeyCode::Char(c), false) if !c.is_control() => Self::Char(c),
            (KeyCode::Up, _) => Self::Up,
            (KeyCode::Down, _) => Self::Down,
            (KeyCode::Left, _) => Self::Left,
            (KeyCode::Right, _) => Self::Right,
            (KeyCode::PageUp, _) => Self::PageUp,
            (KeyCode::PageDown, _) => Self::PageDown,
            (KeyCode::Esc, _) => Self::Esc,
            (KeyCode::Tab, _) => Self::Tab,
            (KeyCode::BackTab, _) => Self::BackTab,
            (KeyCode::Delete, _) => Self::Delete,
            _ => return None,
        })
    }

    /// The key as it counts while no text is being typed: vi's letters move too.
    pub fn outside_text(self) -> Self {
        match self {
            Self::Char('h') => Self::Left,
            Self::Char('j') => Self::Down,
            Self::Char('k') => Self::Up,
            Self::Char('l') => Self::Right,
            Self::Char('g') => Self::Home,
            Self::Char('G') => Self::End,
            key => key,
        }
    }
}
