//! Writing files so that nothing is ever lost.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use crate::error::{Error, Result};

/// Replaces the file whole: a reader, or a crash, sees the old bytes or the new.
pub fn write_atomically(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path, bytes.as_ref())
        .map_err(|error| Error::failure(format!("cannot write `{}`: {error}", path.display())))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe is written to, not replaced.
        return fs::write(path, bytes);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut file = draft_beside(&target)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
}

fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    let ordinary = Permissions::from_mode(0o666);
    tempfile::Builder::new().permissions(ordinary).tempfile_in(folder)
}

/// Refuses, before any work is done, an output that cannot be written or is one of the `inputs`.
pub fn check_output<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let name = output.display();
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let existing = identity(output);
    let files_of = |input: &Path| match input.is_dir() {
        true => super::shop_tables::files_of_folder(input),
        false => vec![input.into()],
    };
    let mut inputs = inputs.into_iter().flat_map(files_of);
    if existing.is_some() && inputs.any(|input| identity(&input) == existing) {
        return Err(Error::input(format!("`{name}` is an input, and would be overwritten"))
            .help("give the output another name"));
    }
    if output.is_dir() {
        return Err(Error::input(format!("`{name}` is a folder")).help("name a file in it"));
    }
    if existing.is_some() && !output.is_file() {
        return Ok(());
    }
    draft_beside(output).map(drop).map_err(|error| {
        let why = match error.kind() {
            std::io::ErrorKind::NotFound => "its folder does not exist".into(),
            kind => kind.to_string(),
        };
        Error::input(format!("cannot write `{name}`: {why}"))
            .help("choose a folder that exists and that you may write to")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_whole_with_ordinary_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let [plain, atomic] = ["plain", "atomic"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        write_atomically(&atomic, "a long first text").unwrap();
        write_atomically(&atomic, "second").unwrap();

        let mode = |path| fs::metadata(path).unwrap().mode();
        assert_eq!(fs::read_to_string(&atomic).unwrap(), "second");
        assert_eq!(mode(&atomic), mode(&plain));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }

    #[test]
    fn an_input_is_known_by_any_name() {
        let folder = tempfile::tempdir().unwrap();
        let [input, link, new] = ["shop", "link", "new"].map(|name| folder.path().join(name));
        fs::write(&input, "").unwrap();
        std::os::unix::fs::symlink(&input, &link).unwrap();
        assert!(check_output(&link, [input.as_path()]).is_err());
        assert!(check_output(&new, [input.as_path()]).is_ok());
        assert!(check_output(&new.join("below"), []).is_err());
    }
}
