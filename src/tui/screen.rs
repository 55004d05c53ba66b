//! The terminal, borrowed and given back.
//!
//! Ratatui's own set-up, panic hook and `Drop` print their failures, which aborts the process
//! when the terminal is gone. So this does their work by hand, and ignores what fails.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::cursor::{Hide, Show};
use crossterm::execute;
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};

static IS_BORROWED: AtomicBool = AtomicBool::new(false);

pub struct Screen {
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    is_garbled: bool,
}

impl Screen {
    pub fn enter() -> io::Result<Self> {
        // First the terminal, then the message: on the alternate screen it would vanish.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));

        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))?;
        let screen = Self { terminal: ManuallyDrop::new(terminal), is_garbled: true };
        IS_BORROWED.store(true, Ordering::SeqCst);
        enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, Hide)?;
        Ok(screen)
    }

    /// Sends what differs from the last frame.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        if !IS_BORROWED.load(Ordering::SeqCst) {
            return Ok(());
        }
        if std::mem::take(&mut self.is_garbled) {
            // Unlike `clear`, this asks the terminal no question that the key thread could swallow.
            let area = self.terminal.size()?.into();
            self.terminal.resize(area)?;
        }
        self.terminal.draw(draw).map(drop)
    }

    /// Has the next frame sent whole.
    pub fn invalidate(&mut self) {
        self.is_garbled = true;
    }

    /// A terminal that has hung up is one no longer, whether or not a SIGHUP says so.
    pub fn is_gone(&self) -> bool {
        !io::stdout().is_terminal()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

fn restore() {
    if IS_BORROWED.swap(false, Ordering::SeqCst) {
        let _ = disable_raw_mode();
        let _ = execute!(io::stdout(), SetAttribute(Attribute::Reset), LeaveAlternateScreen, Show);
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
            Screen::enter().unwrap().draw(|_| panic!("a bug in a panel")).unwrap();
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
