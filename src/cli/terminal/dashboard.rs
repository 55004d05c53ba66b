//! The dashboard's flags, and what the environment says about the terminal.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::Duration;

use super::output;
use crate::error::{Error, Result};
use crate::formats::{ShopFormat, sample_names};
use crate::pipeline::TimeLimit;
use crate::script::{BuiltInFiles, SourceLoader};
use crate::tui::{ColourSupport, DashboardSettings, NewRunMenu, NewRunMenuItem};
use crate::workbench::describe;

const HEADING: &str = "Dashboard";

#[derive(clap::Args, Clone, Copy)]
pub struct DashboardFlags {
    /// Draw with ASCII characters only [default: if the locale is not UTF-8]
    #[arg(long, help_heading = HEADING)]
    ascii: bool,
    /// Use the mouse in the dashboard; text can then no longer be selected
    #[arg(long, help_heading = HEADING)]
    mouse: bool,
    /// How often the dashboard is updated
    #[arg(long, value_name = "TIME", default_value = "250ms", value_parser = refresh, help_heading = HEADING)]
    refresh: Duration,
}

impl DashboardFlags {
    pub fn settings(self) -> DashboardSettings {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
        let colours = match output::takes_colour(&io::stdout()) {
            false => ColourSupport::None,
            true if variable("COLORTERM").is_some() => ColourSupport::Many,
            true => colours_of(&variable("TERM").unwrap_or_default()),
        };
        DashboardSettings {
            colours,
            // A container has no locale at all, and nearly always a terminal that can do better.
            is_ascii: self.ascii || locale.is_some_and(|locale| !is_utf8(&locale)),
            has_mouse: self.mouse,
            refresh: self.refresh,
            catalogue,
        }
    }
}

/// Whether there is a screen for the dashboard, and a keyboard.
pub fn has_terminal() -> bool {
    io::stdout().is_terminal()
        && io::stdin().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn refresh(text: &str) -> Result<Duration> {
    let sensible = Duration::from_millis(20)..=Duration::from_secs(3_600);
    let time = text.parse().ok().and_then(TimeLimit::duration);
    let error = || Error::input("give a time from 20ms to 1h, such as 500ms or 2s");
    time.filter(|time| sensible.contains(time)).ok_or_else(error)
}

fn colours_of(term: &str) -> ColourSupport {
    const RICH: [&str; 7] = ["256", "direct", "alacritty", "foot", "ghostty", "kitty", "wezterm"];
    match term {
        _ if RICH.iter().any(|sign| term.contains(sign)) => ColourSupport::Many,
        _ if term.starts_with("vt") && !term.starts_with("vte") => ColourSupport::None,
        _ => ColourSupport::Sixteen,
    }
}

fn is_utf8(locale: &str) -> bool {
    locale.to_lowercase().replace('-', "").contains("utf8")
}

/// The shops and configs that the dashboard offers for a new run.
///
/// The files in the current folder come before what is built in, but `default` first of all.
fn catalogue() -> NewRunMenu {
    let entries = fs::read_dir(".").into_iter().flatten().flatten();
    let files = entries.filter(|entry| entry.path().is_file());
    let mut names = Vec::from_iter(files.filter_map(|file| file.file_name().into_string().ok()));
    names.sort();

    let mut catalogue = NewRunMenu::default();
    for name in names {
        match ShopFormat::of(Path::new(&name)) {
            Some(ShopFormat::Toml) if first_lines(&name).contains("[[phase") => {
                catalogue.configs.push(NewRunMenuItem { about: about(&first_lines(&name)), name });
            }
            Some(ShopFormat::Toml | ShopFormat::Json) if !is_a_shop(&first_lines(&name)) => {}
            Some(_) => {
                catalogue.shops.push(NewRunMenuItem { name, about: "in this folder".into() })
            }
            None => {}
        }
    }
    let sample =
        |name: &str| NewRunMenuItem { name: name.into(), about: "a built-in sample".into() };
    catalogue.shops.extend(sample_names().map(sample));
    catalogue.configs.extend(BuiltInFiles::CONFIGS.names().filter_map(|name| {
        let config =
            SourceLoader::sealed(Vec::new()).find(&BuiltInFiles::CONFIGS, name, None).ok()?;
        Some(NewRunMenuItem { name: name.into(), about: about(&config.text) })
    }));
    catalogue.configs.sort_by_key(|config| config.name != "default");
    catalogue
}

/// Enough of a file to tell what it is, however large it may be.
fn first_lines(name: &str) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(name).and_then(|file| file.take(1 << 16).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

fn is_a_shop(text: &str) -> bool {
    ["[[machines]]", "[[jobs]]", "\"machines\""].iter().any(|sign| text.contains(sign))
        || text.lines().any(|line| line.starts_with("machines"))
}

fn about(config: &str) -> String {
    Some(describe::about(config))
        .filter(|about| !about.is_empty())
        .unwrap_or("in this folder".into())
}
