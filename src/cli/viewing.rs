//! The dashboard's flags, and what the environment says of the terminal.

use std::io;
use std::time::Duration;

use super::{catalogue, output};
use crate::error::{Error, Result};
use crate::pipeline::TimeLimit;
use crate::tui::{Colours, Settings};

const HEADING: &str = "Dashboard";

#[derive(clap::Args, Clone, Copy)]
pub struct Viewing {
    /// Draw with ASCII characters only [default: if the locale is not UTF-8]
    #[arg(long, help_heading = HEADING)]
    ascii: bool,
    /// Take clicks and the wheel, which keeps the terminal from selecting text
    #[arg(long, help_heading = HEADING)]
    mouse: bool,
    /// The time between two looks at the run
    #[arg(long, value_name = "TIME", default_value = "250ms", value_parser = refresh, help_heading = HEADING)]
    refresh: Duration,
}

impl Viewing {
    pub fn settings(self) -> Settings {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
        let colours = match output::takes_colour(&io::stdout()) {
            false => Colours::None,
            true if variable("COLORTERM").is_some() => Colours::Many,
            true => colours_of(&variable("TERM").unwrap_or_default()),
        };
        Settings {
            colours,
            // A container has no locale at all, and nearly always a terminal that can do better.
            is_ascii: self.ascii || locale.is_some_and(|locale| !is_utf8(&locale)),
            has_mouse: self.mouse,
            refresh: self.refresh,
            catalogue: catalogue::of_this_folder,
        }
    }
}

fn refresh(text: &str) -> Result<Duration> {
    let sensible = Duration::from_millis(20)..=Duration::from_secs(3_600);
    let time = text.parse().ok().and_then(TimeLimit::duration);
    let error = || Error::input("give a time from 20ms to 1h, such as 500ms or 2s");
    time.filter(|time| sensible.contains(time)).ok_or_else(error)
}

fn colours_of(term: &str) -> Colours {
    const RICH: [&str; 7] = ["256", "direct", "alacritty", "foot", "ghostty", "kitty", "wezterm"];
    match term {
        _ if RICH.iter().any(|sign| term.contains(sign)) => Colours::Many,
        _ if term.starts_with("vt") && !term.starts_with("vte") => Colours::None,
        _ => Colours::Sixteen,
    }
}

fn is_utf8(locale: &str) -> bool {
    locale.to_lowercase().replace('-', "").contains("utf8")
}
