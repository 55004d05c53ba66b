//! Everything that commands print. Unlike `println!`, nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use super::diagnosis;
use crate::error::{Error, Result};

/// Prints a command's answer on stdout, and ends its last line.
///
/// A reader that has gone away, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match write_lines(io::stdout().lock(), text) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(|error| Error::failure(error.to_string()))?)
}

/// Prints progress or a remark on stderr, and ends its last line.
pub fn note(text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = write_lines(io::stderr().lock(), text);
}

/// Prints an error on stderr with its excerpt and its remedy.
pub fn error(error: &Error) {
    note(diagnosis::drawn(error, takes_colour(&io::stderr())));
}

/// Whether `stream` is a terminal whose user has not asked to do without colour.
pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The columns of standard output, if that is a terminal.
pub fn terminal_width() -> Option<usize> {
    let size = io::stdout().is_terminal().then(crossterm::terminal::window_size)?.ok()?;
    (size.columns > 0).then_some(size.columns.into())
}

fn write_lines(mut stream: impl Write, text: impl Display) -> io::Result<()> {
    let mut text = text.to_string();
    if !text.ends_with('\n') {
        text.push('\n');
    }
    stream.write_all(text.as_bytes())?;
    stream.flush()
}
