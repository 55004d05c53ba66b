//! Finding configs and scripts by name, and keeping a copy of each one found.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, SourceText};

macro_rules! built_in {
    ($noun:literal, $extension:literal: $($name:literal),* $(,)?) => {
        built_in!($noun in concat!($noun, "s"), $extension: $($name),*)
    };
    ($noun:literal in $folder:expr, $extension:literal: $($name:literal),* $(,)?) => {
        BuiltInFiles {
            extension: $extension,
            built_in: &[$(
                ($name, include_str!(concat!("../../", $folder, "/", $name, ".", $extension)))
            ),*],
            noun: $noun,
        }
    };
}

/// One kind of document, with those of its kind that are compiled in.
pub struct BuiltInFiles {
    noun: &'static str,
    extension: &'static str,
    built_in: &'static [(&'static str, &'static str)],
}

impl BuiltInFiles {
    pub const CONFIGS: Self = built_in!("config", "toml":
        "aco",
        "alns",
        "bandit",
        "cmpso",
        "cmpso-em",
        "cmpso-em-farms",
        "default",
        "dpso-aiw",
        "energy",
        "ga",
        "gp",
        "islands",
        "mpso",
        "mpso-ga",
        "mpso-single",
        "mspso",
        "nsga2",
        "pso",
        "pso-aco",
        "pso-d",
        "pso-elite",
        "pso-tabu",
        "q-learning",
        "scripted-anneal",
        "scripted-tabu",
        "tabu",
        "vnpso",
        "vns",
    );
    pub const SCRIPTS: Self = built_in!("script", "rhai":
        "aco",
        "alns",
        "anneal",
        "bandit",
        "cmpso",
        "cmpso-em",
        "dpso-aiw",
        "elect",
        "energy",
        "flow",
        "front",
        "ga",
        "gp",
        "horizon",
        "jobs",
        "memetic",
        "mpso",
        "multistart",
        "nsga2",
        "pso",
        "pso-aco",
        "pso-elite",
        "q-learning",
        "reinsert",
        "reset",
        "restart",
        "robust",
        "scripted-anneal",
        "scripted-tabu",
        "shake",
        "slack",
        "specialised",
        "tabu",
        "vnpso",
        "vns",
        "votes",
        "windows",
    );
    pub const SCENARIOS: Self = built_in!("scenario script" in "scripts/whatif", "rhai":
        "breakdown",
        "monte-carlo",
        "operator-ill",
        "promise-date",
        "rush-order",
        "which-machine",
    );

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.built_in.iter().map(|&(name, _)| name)
    }

    /// The built-in ones, each with its name.
    pub fn documents(&self) -> impl Iterator<Item = (&'static str, SourceFile)> + use<> {
        let extension = self.extension;
        self.built_in.iter().map(move |&(name, text)| {
            let path = format!("{name}.{extension}");
            (name, SourceFile { path, built_in: true, text: text.into() })
        })
    }
}

/// The text of a config or a script.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// The path that it was read from, or the file name of a built-in one.
    pub path: String,
    pub built_in: bool,
    pub text: String,
}

impl SourceFile {
    pub fn source(&self) -> SourceText {
        let folder = if self.built_in { "<built-in>/" } else { "" };
        SourceText::new(format!("{folder}{}", self.path), self.text.as_str())
    }

    /// Its file's name, without folder or extension.
    pub fn stem(&self) -> &str {
        Path::new(&self.path).file_stem().and_then(|stem| stem.to_str()).unwrap_or(&self.path)
    }

    /// Where the names in this document are looked up first.
    fn folder(&self) -> Option<&Path> {
        Path::new(&self.path).parent().filter(|_| !self.built_in)
    }
}

pub type FileReader<'a> = &'a dyn Fn(&Path) -> Result<SourceText>;

pub struct SourceLoader<'a> {
    read: Option<FileReader<'a>>,
    kept: Vec<SourceFile>,
}

impl<'a> SourceLoader<'a> {
    pub fn open(read: FileReader<'a>) -> Self {
        Self { read: Some(read), kept: Vec::new() }
    }

    /// A loader that gives the `kept` documents as they were, and reads any other.
    pub fn extending(kept: Vec<SourceFile>, read: FileReader<'a>) -> Self {
        Self { read: Some(read), kept }
    }

    /// A loader that gives only the `kept` files, and reads none.
    pub fn sealed(kept: Vec<SourceFile>) -> Self {
        Self { read: None, kept }
    }

    /// Those found so far.
    pub fn documents(&self) -> &[SourceFile] {
        &self.kept
    }

    pub fn into_documents(self) -> Vec<SourceFile> {
        self.kept
    }

    /// A name with an extension or a slash is a file. Any other is looked for beside the document
    /// that it is `named_in`, and then among the built-in ones.
    pub fn find(
        &mut self,
        shelf: &BuiltInFiles,
        name: &str,
        named_in: Option<&SourceFile>,
    ) -> Result<SourceFile> {
        let folder = named_in.and_then(SourceFile::folder);
        if name.contains(['.', '/']) {
            return self.file(&folder.unwrap_or(Path::new("")).join(name));
        }
        let file_name = format!("{name}.{}", shelf.extension);
        if let Some(path) = folder.map(|folder| folder.join(&file_name)) {
            let found = self.file(&path);
            // A file that cannot be read must not be silently replaced by a built-in one.
            if found.as_ref().err().is_none_or(Error::is_unreadable) {
                return found;
            }
        }
        if let Some(document) = self.kept(&file_name, true) {
            return Ok(document);
        }
        match shelf.built_in.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => Ok(self.keep(file_name, true, text)),
            None => Err(self.unknown(shelf, name, folder)),
        }
    }

    fn unknown(&self, shelf: &BuiltInFiles, name: &str, folder: Option<&Path>) -> Error {
        let (file_name, cause) =
            (format!("{name}.{}", shelf.extension), format!("unknown {} `{name}`", shelf.noun));
        if let Some(folder) = folder {
            let own = stems_in(folder, shelf.extension);
            let known =
                own.iter().map(String::as_str).chain(shelf.names().map(|name| name as &str));
            return Error::input(format!("{cause}: no `{file_name}` is in this file's folder"))
                .suggest(name, known);
        }
        // The second is where `new` puts it.
        let at_hand = [file_name.clone(), format!("{name}/{file_name}")]
            .into_iter()
            .find(|path| self.read.is_some_and(|read| read(Path::new(path)).is_ok()));
        match at_hand {
            Some(path) => Error::input(cause).help(format!("for your own file, write `{path}`")),
            None => Error::input(cause).suggest(name, shelf.names()),
        }
    }

    fn file(&mut self, path: &Path) -> Result<SourceFile> {
        let name = path.to_string_lossy();
        if let Some(document) = self.kept(&name, false) {
            return Ok(document);
        }
        let missing = || Error::input(format!("the run has no copy of `{name}`"));
        let source = self.read.ok_or_else(missing)?(path)?;
        Ok(self.keep(name.into(), false, source.text.trim_start_matches('\u{feff}')))
    }

    fn kept(&self, path: &str, built_in: bool) -> Option<SourceFile> {
        self.kept.iter().find(|kept| kept.path == path && kept.built_in == built_in).cloned()
    }

    fn keep(&mut self, path: String, built_in: bool, text: &str) -> SourceFile {
        let document = SourceFile { path, built_in, text: text.into() };
        self.kept.push(document.clone());
        document
    }
}

/// The names of a folder's files of one kind, in order; none if it cannot be listed.
fn stems_in(folder: &Path, extension: &str) -> BTreeSet<String> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    names.filter_map(|name| Some(name.strip_suffix(extension)?.strip_suffix('.')?.into())).collect()
}
