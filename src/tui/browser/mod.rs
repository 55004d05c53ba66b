//! The dashboard for what is not a run: the same frame, tabs and help around other screens.

mod frame;

use std::sync::atomic::{AtomicBool, Ordering};

use ratatui::text::Line;

pub use self::frame::Browser;
use super::feed::{Feed, Message};
use super::screens::{Help, Hint};
use super::terminal::{Key, Terminal};
use super::theme::Theme;
use super::widgets::Canvas;
use super::{Exit, PATIENCE, Settings, Signals, broken};
use crate::error::Result;

/// Something to browse, on screens that are numbered from 0.
pub trait Content {
    /// Each screen's title and help.
    const SCREENS: &[(&str, &Help)];
    /// The help for the keys that it takes on every screen.
    const KEYS: &[Hint];

    fn header(&self, canvas: &mut Canvas);

    /// What stands beside the tabs, in at most `room` columns.
    fn score(&self, room: usize, theme: &Theme) -> Line<'static>;

    fn render(&mut self, screen: usize, canvas: &mut Canvas);

    fn handle(&mut self, screen: usize, key: Key) -> Option<Reply>;

    /// The keys that do something now, the most useful first.
    fn hints(&self, screen: usize) -> Vec<Hint>;

    /// The line above the key bar.
    fn caption(&self) -> String;

    /// Whether it takes every key as text.
    fn is_typing(&self) -> bool {
        false
    }

    /// Takes in what has happened meanwhile, and tells whether anything has. It must not wait.
    fn refresh(&mut self) -> Result<bool> {
        Ok(false)
    }
}

/// What a key asks for beyond its screen.
pub enum Reply {
    Go(usize),
    Say(String),
}

/// Shows `content` until the user leaves, or `must_close` is raised, and restores the terminal.
pub fn browse(
    content: impl Content,
    settings: Settings,
    signals: &Signals,
    must_close: &AtomicBool,
) -> Result<Exit> {
    let mut terminal = Terminal::enter(settings.has_mouse).map_err(broken)?;
    let mut browser = Browser::new(content, settings.colours, settings.is_ascii);
    let ended = || signals.caught().or(must_close.load(Ordering::SeqCst).then_some(Exit::Left));
    match converse(&mut browser, &Feed::start(settings, None), &mut terminal, ended) {
        _ if terminal.is_gone() => Ok(Exit::HungUp),
        exit => exit,
    }
}

fn converse(
    browser: &mut Browser<impl Content>,
    feed: &Feed,
    terminal: &mut Terminal,
    ended: impl Fn() -> Option<Exit>,
) -> Result<Exit> {
    let mut is_stale = true;
    loop {
        if browser.content.refresh()? | std::mem::take(&mut is_stale) {
            terminal.draw(|buffer| browser.draw(buffer)).map_err(broken)?;
        }
        for message in feed.messages(PATIENCE) {
            is_stale = true;
            match message {
                Message::Key(Key::Redraw) => terminal.invalidate(),
                Message::Key(key) => {
                    if let Some(exit) = browser.handle(key) {
                        return Ok(exit);
                    }
                }
                Message::Failed(error) => return Err(error),
                Message::News(_) => {}
            }
        }
        if let Some(exit) = ended().or(terminal.is_gone().then_some(Exit::HungUp)) {
            return Ok(exit);
        }
    }
}
