//! From files and folders to sheets.

use std::fs;
use std::path::{Path, PathBuf};

use super::{KnownHeadings, Sheet, delimited, workbook};
use crate::error::{Error, Result};
use crate::formats::source::decode_source;

/// Whether its extension says so.
pub fn is_table_file(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["csv", "tsv", "tab", "xlsx", "xlsm", "xls", "ods"]
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

/// A folder's tables by name, without the hidden files and locks that spreadsheet programs leave.
pub fn table_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)
        .map_err(|error| Error::input(format!("cannot read `{}`: {error}", folder.display())))?;
    let shown =
        entries.flatten().filter(|it| !it.file_name().to_string_lossy().starts_with(['.', '~']));
    let mut files = Vec::from_iter(shown.map(|entry| entry.path()));
    files.retain(|path| is_table_file(path) && path.is_file());
    files.sort();
    Ok(files)
}

/// The sheets of a workbook, or the one of a text file.
pub fn sheets_in(path: &Path, bytes: Vec<u8>, vocabulary: KnownHeadings) -> Result<Vec<Sheet>> {
    if workbook::is_workbook(&bytes) {
        return workbook::parse(&path.display().to_string(), &bytes);
    }
    Ok(vec![delimited::parse(&decode_source(path, bytes)?, vocabulary)?])
}
