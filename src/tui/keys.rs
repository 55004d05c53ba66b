//! What the keys mean.

use crossterm::event::{Event, KeyCode, KeyModifiers};

use super::Exit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Exit(Exit),
    Scroll(Scroll),
    Redraw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scroll {
    Lanes(isize),
    Pages(isize),
    Top,
    Bottom,
}

pub fn action(event: &Event) -> Option<Action> {
    if event.is_resize() {
        return Some(Action::Redraw);
    }
    let key = event.as_key_press_event()?;
    Some(match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
        (KeyCode::Char('c'), true) => Action::Exit(Exit::Interrupted),
        (KeyCode::Char('l'), true) => Action::Redraw,
        (_, true) => return None,
        (KeyCode::Char('q' | 'Q'), _) => Action::Exit(Exit::Left),
        (KeyCode::Up | KeyCode::Char('k'), _) => Action::Scroll(Scroll::Lanes(-1)),
        (KeyCode::Down | KeyCode::Char('j'), _) => Action::Scroll(Scroll::Lanes(1)),
        (KeyCode::PageUp, _) => Action::Scroll(Scroll::Pages(-1)),
        (KeyCode::PageDown | KeyCode::Char(' '), _) => Action::Scroll(Scroll::Pages(1)),
        (KeyCode::Home | KeyCode::Char('g'), _) => Action::Scroll(Scroll::Top),
        (KeyCode::End | KeyCode::Char('G'), _) => Action::Scroll(Scroll::Bottom),
        _ => return None,
    })
}
