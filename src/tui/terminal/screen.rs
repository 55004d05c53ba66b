//! Entering the full screen, drawing on it, and restoring the terminal.
//!
//! Ratatui's own set-up, panic hook and `Drop` print their failures, which aborts the process
//! when the terminal is gone. So this does their work by hand, and ignores what fails.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::cursor::{Hide, Show};
use crossterm::execute;
use crossterm::style::{Attribute, Print, SetAttribute};
use crossterm::terminal::{
    DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode,
    enable_raw_mode, window_size,
};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::paint;
use crate::error::Error;

/// Clicks and the wheel. Crossterm's command would also have every movement reported.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";
const CLEAR: &str = "\x1b[0m\x1b[2J";

static IS_ENTERED: AtomicBool = AtomicBool::new(false);

pub struct Terminal {
    /// What the screen shows; none if that is unknown.
    shown: Option<Buffer>,
}

impl Terminal {
    pub fn enter(with_mouse: bool) -> io::Result<Self> {
        // First the terminal, then the message: on the alternate screen it would vanish.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));

        let terminal = Self { shown: None };
        IS_ENTERED.store(true, Ordering::SeqCst);
        enable_raw_mode()?;
        let mouse = Print(if with_mouse { MOUSE_ON } else { "" });
        execute!(io::stdout(), EnterAlternateScreen, Hide, DisableLineWrap, mouse)?;
        Ok(terminal)
    }

    /// Sends what differs from the last frame, which may be nothing.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        let area = match window_size().map(|size| (size.columns, size.rows))? {
            // A serial line, or a terminal that a script has opened, does not know its size.
            (0, 0) => Rect::new(0, 0, 80, 24),
            (columns, rows) => Rect::new(0, 0, columns, rows),
        };
        let mut frame = Buffer::empty(area);
        draw(&mut frame);
        let bytes = match self.shown.take().filter(|shown| shown.area == area) {
            Some(shown) => paint::changes(&shown, &frame),
            None => format!("{CLEAR}{}", paint::changes(&Buffer::empty(area), &frame)),
        };
        self.shown = Some(frame);
        if !IS_ENTERED.load(Ordering::SeqCst) {
            return Ok(());
        }
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes.as_bytes()).and_then(|()| stdout.flush())
    }

    /// Has the next frame sent whole.
    pub fn invalidate(&mut self) {
        self.shown = None;
    }

    /// A terminal that has hung up is one no longer, whether or not a SIGHUP says so.
    pub fn is_gone(&self) -> bool {
        !io::stdout().is_terminal()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

pub fn terminal_error(error: io::Error) -> Error {
    Error::failure(format!("cannot use the terminal: {error}"))
}

fn restore() {
    if IS_ENTERED.swap(false, Ordering::SeqCst) {
        let _ = disable_raw_mode();
        let (plain, mouse) = (SetAttribute(Attribute::Reset), Print(MOUSE_OFF));
        let _ = execute!(io::stdout(), plain, mouse, EnableLineWrap, LeaveAlternateScreen, Show);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::num::NonZeroU16;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// Runs itself again in a pseudo-terminal, where it panics while drawing.
    #[test]
    fn a_panic_restores_the_terminal_and_can_be_read() {
        const INSIDE: &str = "SWARMSHOP_TEST_IN_PTY";
        if std::env::var_os(INSIDE).is_some() {
            Terminal::enter(false).unwrap().draw(|_| panic!("a bug in a panel")).unwrap();
        }

        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let cooked = pty.master.get_termios().unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "a_panic_restores_the_terminal"]);
        command.env(INSIDE, "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);
        let mut output = Vec::new();
        let _ = pty.master.try_clone_reader().unwrap().read_to_end(&mut output);
        child.wait().unwrap();

        let [rows, columns] = [50, 120].map(|size| NonZeroU16::new(size).unwrap());
        let mut parser = vt100::Parser::new(rows, columns, 0);
        parser.process(&output);
        assert!(String::from_utf8_lossy(&output).contains("\x1b[?1049h"));
        assert!(!parser.screen().alternate_screen() && !parser.screen().hide_cursor());
        assert!(parser.screen().contents().contains("a bug in a panel"));
        assert_eq!(pty.master.get_termios().unwrap(), cooked);
    }
}
