//! A file that a report is written to, in the form that its extension names.

use std::path::{Path, PathBuf};

use super::Report;
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::report::Export;

#[derive(Clone, Debug)]
pub struct ReportFile {
    path: PathBuf,
    render: fn(&Report) -> String,
}

impl ReportFile {
    /// Refuses an unknown extension.
    pub fn new(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let render: fn(&Report) -> String = match extension.to_str() {
            Some("html" | "htm") => Report::html,
            Some("md") => Report::markdown,
            Some("tex") => Report::latex,
            Some("csv") => |report| report.records.csv(),
            Some("json") => |report| format!("{:#}\n", report.json),
            Some("txt") => |report| {
                report.lines(Export::WIDTH).iter().map(|line| format!("{line}\n")).collect()
            },
            _ => {
                let cause = format!("cannot tell what to write to `{}`", path.display());
                return Err(Error::input(cause)
                    .help("end the name in .html, .md, .tex, .csv, .json or .txt"));
            }
        };
        Ok(Self { path: path.into(), render })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, report: &Report) -> Result<()> {
        write_atomically(&self.path, (self.render)(report))
    }
}
