//! The dashboard, drawn from snapshots of a run folder.
//!
//! [`Dashboard`] is all the state: it takes keys and news, draws itself, and asks for errands.
//! Whatever reads or writes a file happens in the [`Feed`], on other threads.

mod browser;
mod dashboard;
mod dialogs;
mod feed;
mod panels;
mod screens;
mod study;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod watched;
mod whatif;
mod widgets;

use std::io;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use self::dashboard::Dashboard;
pub use self::dialogs::{Catalogue, Choice};
use self::feed::{Errand, Feed, Message};
pub use self::terminal::Signals;
use self::terminal::{Key, Terminal};
pub use self::theme::Colours;
use crate::error::{Error, Result};
use crate::report::Comparison;
use crate::run::Folder;
use crate::study::Reader;

/// How long a signal or a hang-up may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub struct Settings {
    pub colours: Colours,
    pub is_ascii: bool,
    pub has_mouse: bool,
    /// How long the dashboard waits between two looks at a run.
    pub refresh: Duration,
    /// What a new run can be made of.
    pub catalogue: fn() -> Catalogue,
}

/// What the dashboard opens with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A run that this process has started, and so stops on Ctrl-C.
    Own(Folder),
    Other(Folder),
    AllRuns,
}

impl Subject {
    fn folder(&self) -> Option<&Folder> {
        match self {
            Self::Own(folder) | Self::Other(folder) => Some(folder),
            Self::AllRuns => None,
        }
    }
}

/// How the dashboard was left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// By `q`.
    Left,
    /// By Ctrl-C, SIGINT or SIGTERM.
    Interrupted,
    /// The terminal is gone.
    HungUp,
}

/// Shows the dashboard until the user leaves, and tells which runs it has opened meanwhile.
/// The terminal is as it was when this returns.
pub fn watch(
    subject: Subject,
    settings: Settings,
    signals: Signals,
) -> Result<(Exit, Vec<Folder>)> {
    let mut terminal = Terminal::enter(settings.has_mouse).map_err(broken)?;
    let mut feed = Feed::start(settings, subject.folder());
    let mut dashboard = Dashboard::new(subject, settings.colours, settings.is_ascii);
    let exit = match converse(&mut dashboard, &mut feed, &mut terminal, &signals) {
        _ if terminal.is_gone() => Exit::HungUp,
        exit => exit?,
    };
    Ok((exit, dashboard.opened))
}

/// Lets the user browse the answers of a what-if. The terminal is as it was when this returns.
pub fn browse(comparison: &Comparison, settings: Settings) -> Result<Exit> {
    browser::browse(
        whatif::WhatIf::new(comparison),
        settings,
        &Signals::catch()?,
        &AtomicBool::default(),
    )
}

/// Shows a study until the user leaves, or `must_close` is raised.
pub fn watch_study(
    mut reader: Reader,
    settings: Settings,
    signals: &Signals,
    must_close: &AtomicBool,
) -> Result<Exit> {
    let live = study::Live::follow(move || reader.snapshot().cloned(), settings.refresh)?;
    browser::browse(live, settings, signals, must_close)
}

/// Draws each screen of a run for nobody.
#[cfg(any(test, feature = "internals"))]
pub fn draw_every_screen(folder: &Folder, snapshot: crate::run::Snapshot) {
    let mut dashboard = Dashboard::new(Subject::Other(folder.clone()), Colours::Many, false);
    let run = watched::Watched::new(folder.clone(), snapshot, None);
    let _ = dashboard.receive(feed::News::Run(Box::new(run)));
    for tab in '1'..='4' {
        dashboard.handle(Key::Char(tab));
        dashboard
            .draw(&mut ratatui::buffer::Buffer::empty(ratatui::layout::Rect::new(0, 0, 100, 36)));
    }
}

fn converse(
    dashboard: &mut Dashboard,
    feed: &mut Feed,
    terminal: &mut Terminal,
    signals: &Signals,
) -> Result<Exit> {
    let mut is_stale = true;
    loop {
        feed.list(dashboard.wanted_listing());
        for message in feed.messages(PATIENCE) {
            is_stale = true;
            let errand = match message {
                Message::Key(Key::Redraw) => {
                    terminal.invalidate();
                    None
                }
                Message::Key(key) => dashboard.handle(key),
                Message::News(news) => dashboard.receive(news)?,
                Message::Failed(error) => return Err(error),
            };
            match errand {
                Some(Errand::Leave(exit)) => return Ok(exit),
                Some(errand) => feed.run(errand),
                None => {}
            }
        }
        if std::mem::take(&mut is_stale) {
            terminal.draw(|buffer| dashboard.draw(buffer)).map_err(broken)?;
        }
        if let Some(exit) = signals.caught().or(terminal.is_gone().then_some(Exit::HungUp)) {
            return Ok(exit);
        }
    }
}

fn broken(error: io::Error) -> Error {
    Error::failure(format!("cannot use the terminal: {error}"))
}
