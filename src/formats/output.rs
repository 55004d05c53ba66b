//! Writing files so that nothing is ever lost.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Replaces the file whole: a reader, or a crash, sees the old bytes or the new.
pub fn write_atomically(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path, bytes.as_ref(), File::sync_all).map_err(|error| unwritten(path, &error))
}

/// The same without waiting for the disk, for what a power cut may take.
pub fn write_lightly(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path, bytes.as_ref(), |_| Ok(())).map_err(|error| unwritten(path, &error))
}

fn unwritten(path: &Path, error: &io::Error) -> Error {
    Error::failure(format!("cannot write `{}`: {error}", path.display()))
}

fn replace(path: &Path, bytes: &[u8], settle: fn(&File) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe is written to, not replaced, and its reader is free to leave.
        return match fs::write(path, bytes) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            written => written,
        };
    }
    let target = behind_links(path);
    let mut file = draft_beside(&target)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(bytes)?;
    settle(file.as_file())?;
    file.persist(target)?;
    Ok(())
}

fn behind_links(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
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
    if super::names_folder(output) {
        return Err(Error::input(format!("`{name}` is a folder")).help("name a file in it"));
    }
    try_writing(output).map_err(|error| {
        let why = match error.kind() {
            ErrorKind::NotFound => "its folder does not exist".into(),
            kind => kind.to_string(),
        };
        Error::input(format!("cannot write `{name}`: {why}"))
            .help("choose a file that you may write to, in a folder that exists")
    })
}

fn try_writing(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        // A rename would replace even a file that its owner has made read-only.
        Ok(file) if file.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
        Ok(file) if !file.is_file() => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => draft_beside(&behind_links(path)).map(drop),
    }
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
