//! The binary in a pseudo-terminal, and the screen that it draws there.

use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::Signal;
use vt100::{Parser, Screen};

use crate::live::{eventually, signal};
use crate::support::{BINARY, Sandbox};

pub const COLUMNS: u16 = 100;
pub const ROWS: u16 = 30;

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    /// Our end of the line; none after hanging up.
    line: Option<(Box<dyn MasterPty + Send>, Box<dyn Write + Send>)>,
    parser: Arc<Mutex<Parser>>,
    received: Arc<Mutex<Vec<u8>>>,
    listener: JoinHandle<()>,
    is_listening: Arc<AtomicBool>,
    first_settings: String,
}

impl Terminal {
    pub fn open(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self::with_environment(sandbox, arguments, &[])
    }

    pub fn with_environment(
        sandbox: &Sandbox,
        arguments: &[&str],
        variables: &[(&str, &str)],
    ) -> Self {
        let pty = native_pty_system().openpty(size(COLUMNS, ROWS)).unwrap();
        let first_settings = settings(&*pty.master);
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments);
        command.cwd(sandbox.path(""));
        command.env_clear();
        command.env("TERM", "xterm-256color");
        command.env("SWARMSHOP_TODAY", crate::support::TODAY);
        variables.iter().for_each(|(name, value)| command.env(name, value));
        let child = pty.slave.spawn_command(command).unwrap();

        let [rows, columns] = [ROWS, COLUMNS].map(|size| size.try_into().unwrap());
        let parser = Arc::new(Mutex::new(Parser::new(rows, columns, 0)));
        let is_listening = Arc::new(AtomicBool::new(true));
        let received = Arc::new(Mutex::new(Vec::new()));
        let listener = thread::spawn({
            let (parser, is_listening) = (Arc::clone(&parser), Arc::clone(&is_listening));
            let received = Arc::clone(&received);
            let (mut output, mut bytes) = (pty.master.try_clone_reader().unwrap(), [0; 4_096]);
            move || {
                while is_listening.load(Ordering::Relaxed)
                    && let Ok(count @ 1..) = output.read(&mut bytes)
                {
                    received.lock().unwrap().extend(&bytes[..count]);
                    parser.lock().unwrap().process(&bytes[..count]);
                }
            }
        });
        let keyboard = pty.master.take_writer().unwrap();
        let line = Some((pty.master, keyboard));
        Self { child, line, parser, received, listener, is_listening, first_settings }
    }

    pub fn screen(&self) -> Screen {
        self.parser.lock().unwrap().screen().clone()
    }

    /// All that the program has sent so far.
    pub fn received(&self) -> String {
        String::from_utf8_lossy(&self.received.lock().unwrap()).into_owned()
    }

    /// Waits until `probe` finds something in the screen's text.
    #[track_caller]
    pub fn until<T>(&self, mut probe: impl FnMut(&str) -> Option<T>) -> T {
        eventually(|| {
            let text = self.screen().contents();
            probe(&text).ok_or(text)
        })
    }

    #[track_caller]
    pub fn shows(&self, wanted: &str) {
        self.until(|text| text.contains(wanted).then_some(()));
    }

    pub fn press(&mut self, keys: &str) {
        self.line.as_mut().unwrap().1.write_all(keys.as_bytes()).unwrap();
    }

    pub fn signal(&self, which: Signal) {
        signal(self.child.process_id().unwrap(), which);
    }

    /// Only the program learns of it: the parser keeps its size.
    pub fn resize(&self, columns: u16, rows: u16) {
        self.line.as_ref().unwrap().0.resize(size(columns, rows)).unwrap();
    }

    /// Closes our end, as a dropped connection does.
    pub fn hang_up(&mut self) {
        self.is_listening.store(false, Ordering::Relaxed);
        // A redraw wakes the listener, which then lets go of its handle.
        self.press("\x0c");
        self.wait_for_the_listener();
        self.line = None;
    }

    #[track_caller]
    pub fn exits(&mut self, code: u32) {
        let status =
            eventually(|| self.child.try_wait().unwrap().ok_or_else(|| self.screen().contents()));
        self.wait_for_the_listener();
        assert_eq!(
            (status.exit_code(), status.signal()),
            (code, None),
            "{}",
            self.screen().contents()
        );
    }

    #[track_caller]
    pub fn exits_restored(&mut self, code: u32) {
        self.exits(code);
        assert!(!self.screen().alternate_screen(), "left on the alternate screen");
        assert!(!self.screen().hide_cursor(), "left without a cursor");
        assert_eq!(settings(&*self.line.as_ref().unwrap().0), self.first_settings);
    }

    fn wait_for_the_listener(&self) {
        eventually(|| {
            self.listener.is_finished().then_some(()).ok_or("the line is held open".into())
        });
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            self.signal(Signal::KILL);
            let _ = self.child.wait();
        }
    }
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { cols, rows, ..PtySize::default() }
}

fn settings(pty: &dyn MasterPty) -> String {
    let termios = pty.get_termios().unwrap();
    format!("{:?}", (termios.input_flags, termios.output_flags, termios.local_flags))
}
