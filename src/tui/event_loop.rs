//! The loop of every dashboard: take keys and updates, pass requests on, and draw.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ratatui::buffer::Buffer;

use super::background::{
    DashboardRequest, DashboardSettings, DashboardThreads, DashboardUpdate, LoopEvent,
};
use super::terminal::{DashboardExit, KeyPress, SignalCatcher, Terminal, terminal_error};
use crate::error::Result;
use crate::run::RunFolder;

/// How long a signal or a hang-up may go unnoticed.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// All the state of a dashboard. Only the editor touches files itself, when it saves.
pub trait DashboardState {
    fn draw(&mut self, buffer: &mut Buffer);

    fn handle(&mut self, key: KeyPress) -> Option<DashboardRequest>;

    fn receive(&mut self, _: DashboardUpdate) -> Result<Option<DashboardRequest>> {
        Ok(None)
    }

    /// Takes in what has happened meanwhile, and tells whether anything has. It must not wait.
    fn refresh(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// The runs whose histories are wanted, if the list of runs is.
    fn wanted_listing(&self) -> Option<Vec<RunFolder>> {
        None
    }
}

/// Shows `app` until the user leaves or `must_close` is raised, and restores the terminal.
pub fn show(
    app: &mut dyn DashboardState,
    folder: Option<&RunFolder>,
    settings: DashboardSettings,
    signals: &SignalCatcher,
    must_close: &AtomicBool,
) -> Result<DashboardExit> {
    let mut terminal = Terminal::enter(settings.has_mouse).map_err(terminal_error)?;
    let ended =
        || signals.caught().or(must_close.load(Ordering::SeqCst).then_some(DashboardExit::Left));
    match run(app, &mut DashboardThreads::start(settings, folder), &mut terminal, ended) {
        _ if terminal.is_gone() => Ok(DashboardExit::HungUp),
        exit => exit,
    }
}

fn run(
    app: &mut dyn DashboardState,
    background: &mut DashboardThreads,
    terminal: &mut Terminal,
    ended: impl Fn() -> Option<DashboardExit>,
) -> Result<DashboardExit> {
    let mut is_stale = true;
    loop {
        background.list(app.wanted_listing());
        for message in background.messages(POLL_INTERVAL) {
            is_stale = true;
            let request = match message {
                LoopEvent::Key(KeyPress::Redraw) => {
                    terminal.invalidate();
                    None
                }
                LoopEvent::Key(key) => app.handle(key),
                LoopEvent::Update(update) => app.receive(update)?,
                LoopEvent::Failed(error) => return Err(error),
            };
            match request {
                Some(DashboardRequest::Leave(exit)) => return Ok(exit),
                Some(request) => background.run(request),
                None => {}
            }
        }
        if app.refresh()? | std::mem::take(&mut is_stale) {
            terminal.draw(|buffer| app.draw(buffer)).map_err(terminal_error)?;
        }
        if let Some(exit) = ended().or(terminal.is_gone().then_some(DashboardExit::HungUp)) {
            return Ok(exit);
        }
    }
}
