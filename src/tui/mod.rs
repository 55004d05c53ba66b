//! The dashboard, drawn from snapshots of a run folder.

mod dashboard;
mod feed;
mod keys;
mod panels;
mod screen;
mod signals;
mod sparkline;
#[cfg(test)]
mod tests;
mod theme;

use std::io;
use std::time::Duration;

use self::dashboard::Dashboard;
use self::feed::Message;
use self::keys::Action;
use self::screen::Screen;
pub use self::signals::Signals;
pub use self::theme::Theme;
use crate::error::{Error, Result};
use crate::run::Reader;

/// Whether the viewer started the run, and so stops it on Ctrl-C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Owner,
    Visitor,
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

/// Shows the run until the user leaves. The terminal is as it was when this returns.
pub fn watch(reader: &mut Reader, role: Role, theme: Theme, signals: Signals) -> Result<Exit> {
    const PATIENCE: Duration = Duration::from_millis(100);
    let mut dashboard = Dashboard::new(reader.snapshot()?, role, theme);
    let mut screen = Screen::enter().map_err(broken)?;

    feed::with_messages(reader, |messages| {
        let mut is_stale = true;
        loop {
            let drawn = if is_stale { screen.draw(|frame| dashboard.draw(frame)) } else { Ok(()) };
            if screen.is_gone() {
                return Ok(Exit::HungUp);
            }
            drawn.map_err(broken)?;
            if let Some(exit) = signals.caught() {
                return Ok(exit);
            }

            let first = messages.recv_timeout(PATIENCE).ok();
            is_stale = first.is_some();
            for message in first.into_iter().chain(messages.try_iter()) {
                match message {
                    Message::Snapshot(snapshot) => dashboard.snapshot = *snapshot,
                    Message::Action(Action::Exit(exit)) => return Ok(exit),
                    Message::Action(Action::Scroll(scroll)) => dashboard.chart.scroll(scroll),
                    Message::Action(Action::Redraw) => screen.invalidate(),
                    Message::Failed(_) if screen.is_gone() => return Ok(Exit::HungUp),
                    Message::Failed(error) => return Err(error),
                }
            }
        }
    })
}

fn broken(error: io::Error) -> Error {
    Error::failure(format!("cannot use the terminal: {error}"))
}
