//! Finding the files that a study names, also in a collection that is laid out otherwise.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::error::{Error, Result};

/// The folder that the names of shops, bounds and fronts count from.
pub struct SearchPath {
    folder: PathBuf,
    /// Whether the user chose it, and so may have arranged it in any way.
    is_collection: bool,
    pub is_built_in: bool,
}

impl SearchPath {
    pub fn new(beside: Option<&Path>, instances: Option<&Path>) -> Result<Self> {
        if let Some(missing) = instances.filter(|folder| !folder.is_dir()) {
            return Err(Error::input(format!("there is no folder `{}`", missing.display()))
                .help("give --instances the folder that holds the collections"));
        }
        let folder = instances.or(beside).unwrap_or(Path::new("")).into();
        Ok(Self { folder, is_collection: instances.is_some(), is_built_in: beside.is_none() })
    }

    /// The same, for the names in a list that lies in `folder`.
    pub fn within(&self, folder: &Path) -> Self {
        Self { folder: folder.into(), ..*self }
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// What a name or a pattern stands for. In a collection that lacks it, that is whatever ends in
    /// the most of it, at any depth and in any case; a name may have another extension there.
    pub fn find(&self, name: &str) -> Result<Vec<PathBuf>> {
        if self.join(name).exists() {
            return Ok(vec![self.join(name)]);
        }
        let found = if is_pattern(name) { self.matches(name, true)? } else { Vec::new() };
        if !found.is_empty() || !self.is_collection || Path::new(name).is_absolute() {
            return Ok(found);
        }
        let parts = Vec::from_iter(name.split('/'));
        // Alone, `*.fjs` would be every collection.
        let tails = parts.len() - usize::from(parts[parts.len() - 1].starts_with('*'));
        for tail in (0..tails).map(|first| parts[first..].join("/")) {
            let mut found = self.matches(&format!("**/{tail}"), false)?;
            if found.is_empty() && !is_pattern(name) {
                let renamed = Path::new(&tail).with_extension("*");
                found = self.matches(&format!("**/{}", renamed.display()), false)?;
            }
            match &found[..] {
                [] => {}
                [one, other, ..] if !is_pattern(name) => return Err(ambiguous(name, one, other)),
                _ => return Ok(found),
            }
        }
        Ok(Vec::new())
    }

    pub fn missing(&self, name: &str) -> Error {
        if !self.is_collection && !self.is_built_in && !is_pattern(name) {
            // The reader knows which neighbour was probably meant.
            if let Err(error) = crate::formats::read_file(&self.join(name)) {
                return error;
            }
        }
        let folder = if self.folder == Path::new("") { Path::new(".") } else { &self.folder };
        Error::input(format!("nothing in `{}` matches `{name}`", folder.display())).help(
            if self.is_collection {
                "add that collection to the folder, or leave it out with --shops"
            } else {
                "say where the shops lie with `--instances FOLDER`"
            },
        )
    }

    fn matches(&self, pattern: &str, case_sensitive: bool) -> Result<Vec<PathBuf>> {
        let folder = Pattern::escape(&self.folder.to_string_lossy());
        let whole = Path::new(&folder).join(pattern);
        let options = MatchOptions {
            case_sensitive,
            require_literal_separator: true,
            require_literal_leading_dot: true,
        };
        let paths = glob::glob_with(&whole.to_string_lossy(), options).map_err(|error| {
            Error::input(format!("`{pattern}` is not a valid pattern: {}", error.msg))
        })?;
        paths.map(|path| path.map_err(|error| Error::input(error.to_string()))).collect()
    }
}

pub fn is_pattern(name: &str) -> bool {
    name.contains(['*', '?', '['])
}

fn ambiguous(name: &str, one: &Path, other: &Path) -> Error {
    Error::input(format!("`{name}` could be `{}` or `{}`", one.display(), other.display()))
        .help("move the right file to exactly that path in the folder")
}
