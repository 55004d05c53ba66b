//! Writing files: the user's outputs, and the program's own files in run and study folders.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::shop_tables::files_of_folder;
use crate::error::{Error, Result};

/// A file that a command writes for the user. Every output is written through this type.
///
/// It never replaces an input. An existing file keeps its owner, mode and links, and a new one is
/// no more readable than the inputs.
#[derive(Clone, Debug)]
pub struct OutputFile {
    path: PathBuf,
    overwrite: Overwrite,
    /// The mode of the file, if it is new.
    mode: u32,
}

/// For an output that is made from none of the user's files.
pub const NO_INPUTS: &[&Path] = &[];

/// Which existing file an output may replace.
#[derive(Clone, Debug)]
enum Overwrite {
    Always,
    IfUnchanged(ChecksumFile),
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteOutcome {
    Written,
    /// The existing file is the user's, and was left as it is.
    Kept,
}

impl OutputFile {
    /// A file that the command line names. Call this before the work: it refuses a path that
    /// cannot be written, or is one of the `inputs` (files, or folders of tables).
    pub fn named(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let name = path.display();
        if is_among(path, inputs) {
            return Err(Error::input(format!("`{name}` is an input, and would be overwritten"))
                .help("give the output another name"));
        }
        if names_folder(path) {
            return Err(Error::input(format!("`{name}` is a folder")).help("name a file in it"));
        }
        check_writable(path).map_err(|error| {
            let why = match error.kind() {
                ErrorKind::NotFound => "its folder does not exist".into(),
                kind => kind.to_string(),
            };
            Error::input(format!("cannot write `{name}`: {why}"))
                .help("choose a file that you may write to, in a folder that exists")
        })?;
        Ok(Self { path: path.into(), overwrite: Overwrite::Always, mode: mode_of_copy(inputs) })
    }

    /// A file that the command line does not name. An existing one is replaced only if `checksums`
    /// shows it to be as this program left it, and never if it is an input or is read-only.
    pub fn unnamed(
        path: &Path,
        inputs: &[impl AsRef<Path>],
        checksums: Option<&ChecksumFile>,
    ) -> Self {
        let checksums = checksums.filter(|_| !is_among(path, inputs)).cloned();
        let overwrite = checksums.map_or(Overwrite::Never, Overwrite::IfUnchanged);
        Self { path: path.into(), overwrite, mode: mode_of_copy(inputs) }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether [`write`](Self::write) would keep the existing file rather than write `bytes`.
    pub fn would_keep(&self, bytes: impl AsRef<[u8]>) -> bool {
        let Some(existing) = fs::metadata(&self.path).ok().filter(Metadata::is_file) else {
            return false;
        };
        let may_replace = match &self.overwrite {
            Overwrite::Always => true,
            Overwrite::IfUnchanged(checksums) => {
                !existing.permissions().readonly() && checksums.matches(&self.path)
            }
            Overwrite::Never => false,
        };
        !may_replace && !self.holds(bytes.as_ref())
    }

    pub fn write(&self, bytes: impl AsRef<[u8]>) -> Result<WriteOutcome> {
        let bytes = bytes.as_ref();
        if self.would_keep(bytes) {
            return Ok(WriteOutcome::Kept);
        }
        if matches!(self.overwrite, Overwrite::Always) || !self.holds(bytes) {
            self.replace(bytes).map_err(|error| cannot_write(&self.path, &error))?;
        }
        if let Overwrite::IfUnchanged(checksums) = &self.overwrite {
            checksums.record(&self.path)?;
        }
        Ok(WriteOutcome::Written)
    }

    fn holds(&self, bytes: &[u8]) -> bool {
        self.path.is_file() && fs::read(&self.path).is_ok_and(|existing| existing == bytes)
    }

    /// Renames a complete temporary file over the old one, unless that would lose the old one's
    /// owner, links or access list. Those are kept by writing into it.
    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        let target = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
        let Ok(old) = fs::symlink_metadata(&target) else {
            return rename(temporary_copy(&target, bytes, self.mode)?, &target);
        };
        if old.is_file() {
            // This comes first in either case, so that a full disk leaves the old file whole.
            match temporary_copy(&target, bytes, 0o600) {
                Ok(new) if copy_access(&target, &old, new.as_file()) => {
                    return rename(new, &target);
                }
                Err(error) if error.kind() != ErrorKind::PermissionDenied => return Err(error),
                _ => {}
            }
        }
        let mut options = File::options();
        let mut file =
            options.write(true).create(true).truncate(true).mode(self.mode).open(target)?;
        match file.write_all(bytes).and_then(|()| sync_file(&file)) {
            // The reader of a pipe is free to leave.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            written => written,
        }
    }
}

/// A JSON file with the checksum of each output as this program left it.
#[derive(Clone, Debug)]
pub struct ChecksumFile(PathBuf);

impl ChecksumFile {
    /// Outputs below its folder are listed by relative paths, so the folder can be moved.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// Whether `file` is as it was when it was last recorded.
    pub fn matches(&self, file: &Path) -> bool {
        self.read().get(&self.key(file)).is_some_and(|&sum| Some(sum) == checksum(file))
    }

    /// Allows `file` to be replaced for as long as it stays as it is now.
    pub fn record(&self, file: &Path) -> Result<()> {
        let mut checksums = self.read();
        checksums.extend(checksum(file).map(|sum| (self.key(file), sum)));
        write_atomically(&self.0, format!("{:#}\n", serde_json::json!(checksums)))
    }

    /// A missing or damaged file lists nothing, so every output is kept.
    fn read(&self) -> BTreeMap<String, u32> {
        serde_json::from_slice(&fs::read(&self.0).unwrap_or_default()).unwrap_or_default()
    }

    fn key(&self, file: &Path) -> String {
        let [folder, file] = [&folder_of(&self.0), file]
            .map(|path| fs::canonicalize(path).unwrap_or_else(|_| path.into()));
        file.strip_prefix(folder).unwrap_or(&file).to_string_lossy().into_owned()
    }
}

fn checksum(file: &Path) -> Option<u32> {
    file.is_file().then(|| fs::read(file).ok())?.map(|bytes| crc32fast::hash(&bytes))
}

/// Whether an output is meant to be a folder: it is one, or its name ends in a slash.
pub fn names_folder(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/")
}

/// The inputs that exist, and the tables of those that are folders.
fn input_files(inputs: &[impl AsRef<Path>]) -> impl Iterator<Item = Metadata> {
    let with_tables = |input: &Path| [vec![input.into()], files_of_folder(input)].concat();
    inputs.iter().map(AsRef::as_ref).flat_map(with_tables).flat_map(fs::metadata)
}

fn is_among(path: &Path, inputs: &[impl AsRef<Path>]) -> bool {
    fs::metadata(path).is_ok_and(|file| {
        let is_same = |input: Metadata| (input.dev(), input.ino()) == (file.dev(), file.ino());
        file.is_file() && input_files(inputs).any(is_same)
    })
}

/// The mode for a new file that only those may read who may read all of the `inputs`.
pub fn mode_of_copy(inputs: &[impl AsRef<Path>]) -> u32 {
    let stored = input_files(inputs).filter(|input| input.is_file() || input.is_dir());
    stored.fold(0o666, |mode, input| mode & mode_like(&input))
}

/// The mode for a new file that only those may read who may read `source`.
fn mode_like(source: &Metadata) -> u32 {
    match source.mode() {
        mode if mode & 0o004 != 0 => 0o666,
        mode if mode & 0o040 != 0 && source.gid() == rustix::process::getegid().as_raw() => 0o660,
        _ => 0o600,
    }
}

/// Makes a new run or study folder as private as the `inputs`, and says whether they are private.
/// The files that [`write_atomically`] then creates in it are private too.
pub fn restrict_folder(folder: &Path, inputs: &[impl AsRef<Path>]) -> io::Result<bool> {
    let now = fs::metadata(folder)?;
    let allowed = match mode_of_copy(inputs) {
        0o666 => return Ok(false),
        0o660 if now.gid() == rustix::process::getegid().as_raw() => 0o7770,
        _ => 0o7700,
    };
    match fs::set_permissions(folder, Permissions::from_mode(now.mode() & allowed)) {
        // Other errors come from disks that have no modes.
        Err(error) if now.uid() != rustix::process::geteuid().as_raw() => Err(error),
        _ => Ok(true),
    }
}

/// The mode for a new file of the program's own, which is as private as its folder.
pub fn mode_in_folder(file: &Path) -> u32 {
    // The folder keeps out all who are not in its group, whichever group that is.
    match fs::metadata(folder_of(file)).map_or(0, |folder| folder.mode()) {
        mode if mode & 0o004 != 0 => 0o666,
        mode if mode & 0o040 != 0 => 0o660,
        _ => 0o600,
    }
}

fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        // A rename would replace even a read-only file, and so would root.
        Ok(file) if file.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
        Ok(_) => Ok(rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        Err(_) => temporary_copy(path, b"", 0o600).map(drop),
    }
}

/// Gives `new` the owner and mode of the file at `path`. False if `new` cannot take its place.
fn copy_access(path: &Path, old: &Metadata, new: &File) -> bool {
    let has_access_list =
        rustix::fs::getxattr(path, "system.posix_acl_access", &mut [0_u8; 0]).is_ok();
    old.nlink() == 1
        && !has_access_list
        && fchown(new, Some(old.uid()), Some(old.gid())).is_ok()
        && new.set_permissions(old.permissions()).is_ok()
}

/// Replaces a file of a run or a study: a reader, or a crash, sees the old bytes or the new.
pub fn write_atomically(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace_own(path, bytes.as_ref(), rename)
}

/// The same without waiting for the disk, for a file that a power cut may lose.
pub fn write_lightly(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace_own(path, bytes.as_ref(), |new, path| Ok(new.persist(path).map(drop)?))
}

fn replace_own(
    path: &Path,
    bytes: &[u8],
    rename: fn(NamedTempFile, &Path) -> io::Result<()>,
) -> Result<()> {
    let replaced = temporary_copy(path, bytes, mode_in_folder(path)).and_then(|new| {
        if let Ok(old) = fs::metadata(path) {
            // Only root can give a file away, and some disks have no modes.
            let _ = fchown(&new, Some(old.uid()), Some(old.gid()));
            let _ = new.as_file().set_permissions(old.permissions());
        }
        rename(new, path)
    });
    replaced.map_err(|error| cannot_write(path, &error))
}

fn temporary_copy(beside: &Path, bytes: &[u8], mode: u32) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    let file = builder.permissions(Permissions::from_mode(mode)).tempfile_in(folder_of(beside))?;
    file.as_file().write_all(bytes).map(|()| file)
}

fn rename(new: NamedTempFile, path: &Path) -> io::Result<()> {
    sync_file(new.as_file())?;
    Ok(new.persist(path).map(drop)?)
}

/// Waits until the file is on the disk, if the disk supports that. Some network shares do not.
pub fn sync_file(file: &File) -> io::Result<()> {
    use rustix::io::Errno;
    let unsupported = [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::ROFS];
    file.sync_all().or_else(|error| match Errno::from_io_error(&error) {
        Some(code) if unsupported.contains(&code) => Ok(()),
        _ => Err(error),
    })
}

fn folder_of(file: &Path) -> PathBuf {
    Path::new(".").join(file.parent().unwrap_or(file))
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::failure(format!("cannot write `{}`: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_file_is_replaced_whole_with_ordinary_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let [plain, output] = ["plain", "output"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        for text in ["a long first text", "second"] {
            OutputFile::named(&output, NO_INPUTS).unwrap().write(text).unwrap();
        }

        let mode = |path| fs::metadata(path).unwrap().mode();
        assert_eq!(fs::read_to_string(&output).unwrap(), "second");
        assert_eq!(mode(&output), mode(&plain));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }

    #[test]
    fn a_file_that_cannot_be_synced_is_no_error() {
        let file = File::open("/dev/null").unwrap();
        assert!(file.sync_all().is_err() && sync_file(&file).is_ok());
    }

    #[test]
    fn an_input_is_known_by_any_name() {
        let folder = tempfile::tempdir().unwrap();
        let [input, link, new] = ["shop", "link", "new"].map(|name| folder.path().join(name));
        fs::write(&input, "").unwrap();
        symlink(&input, &link).unwrap();
        assert!(OutputFile::named(&link, &[&input]).is_err());
        assert!(OutputFile::named(&new, &[&input]).is_ok());
        assert!(OutputFile::named(&new.join("below"), NO_INPUTS).is_err());
    }

    #[test]
    fn an_unnamed_file_is_replaced_only_while_it_is_as_it_was_written() {
        use WriteOutcome::{Kept, Written};
        let folder = tempfile::tempdir().unwrap();
        let (path, checksums) =
            (folder.path().join("plan"), ChecksumFile::at(folder.path().join("checksums")));
        let output = OutputFile::unnamed(&path, NO_INPUTS, Some(&checksums));
        assert_eq!(["first", "second"].map(|text| output.write(text).unwrap()), [Written; 2]);

        let unrecorded = OutputFile::unnamed(&path, NO_INPUTS, None);
        assert_eq!(["second", "new"].map(|text| unrecorded.write(text).unwrap()), [Written, Kept]);
        let input = OutputFile::unnamed(&path, &[&path], Some(&checksums));
        assert_eq!(input.write("new").unwrap(), Kept);

        fs::write(&path, "edited").unwrap();
        assert_eq!(output.write("new").unwrap(), Kept);
        assert_eq!(fs::read_to_string(&path).unwrap(), "edited");
    }
}
