//! The shops and configs that the dashboard offers for a new run.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use crate::formats::{Format, sample_names};
use crate::script::{Library, Shelf};
use crate::tui::{Catalogue, Choice};
use crate::workbench::outline;

/// The files in the current folder come before what is built in, but `default` first of all.
pub fn of_this_folder() -> Catalogue {
    let entries = fs::read_dir(".").into_iter().flatten().flatten();
    let files = entries.filter(|entry| entry.path().is_file());
    let mut names = Vec::from_iter(files.filter_map(|file| file.file_name().into_string().ok()));
    names.sort();

    let mut catalogue = Catalogue::default();
    for name in names {
        match Format::of(Path::new(&name)) {
            Some(Format::Toml) if opening(&name).contains("[[phase") => {
                catalogue.configs.push(Choice { about: about(&opening(&name)), name });
            }
            Some(Format::Toml | Format::Json) if !is_a_shop(&opening(&name)) => {}
            Some(_) => catalogue.shops.push(Choice { name, about: "in this folder".into() }),
            None => {}
        }
    }
    let sample = |name: &str| Choice { name: name.into(), about: "a built-in sample".into() };
    catalogue.shops.extend(sample_names().map(sample));
    catalogue.configs.extend(Shelf::CONFIGS.names().filter_map(|name| {
        let config = Library::sealed(Vec::new()).find(&Shelf::CONFIGS, name, None).ok()?;
        Some(Choice { name: name.into(), about: about(&config.text) })
    }));
    catalogue.configs.sort_by_key(|config| config.name != "default");
    catalogue
}

/// Enough of a file to tell what it is, however large it may be.
fn opening(name: &str) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(name).and_then(|file| file.take(1 << 16).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

fn is_a_shop(text: &str) -> bool {
    ["[[machines]]", "[[jobs]]", "\"machines\""].iter().any(|sign| text.contains(sign))
        || text.lines().any(|line| line.starts_with("machines"))
}

fn about(config: &str) -> String {
    Some(outline::about(config))
        .filter(|about| !about.is_empty())
        .unwrap_or("in this folder".into())
}
