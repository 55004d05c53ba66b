//! A file that a result is written to, in the form that its extension names.

use std::path::Path;

use super::document::ReportElement;
use super::run::RunNotes;
use super::schedule::{PageExtras, html, page};
use super::svg_gantt::svg_file;
use crate::error::{Error, Result};
use crate::formats::{dispatch_csv, dispatch_workbook};
use crate::shop::{Schedule, Shop};

#[derive(Clone, Debug)]
pub struct ResultExport {
    form: ExportFormat,
    extras: PageExtras,
}

#[derive(Clone, Copy, Debug)]
enum ExportFormat {
    Result,
    Chart { width: usize },
    SvgGantt,
    Report,
    Dispatch { separator: u8 },
    Workbook,
}

impl ResultExport {
    /// The width of a chart that no terminal or flag gives one.
    pub const WIDTH: usize = 120;

    /// Refuses an unknown extension. A chart will be `width` columns wide.
    pub fn new(path: &Path, width: usize) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let form = match extension.to_str() {
            Some("json") => ExportFormat::Result,
            Some("txt") => ExportFormat::Chart { width },
            Some("svg") => ExportFormat::SvgGantt,
            Some("html" | "htm") => ExportFormat::Report,
            Some("csv") => ExportFormat::Dispatch { separator: b',' },
            Some("tsv") => ExportFormat::Dispatch { separator: b'\t' },
            Some("xlsx") => ExportFormat::Workbook,
            _ => {
                let cause = format!("cannot tell what to write to `{}`", path.display());
                return Err(Error::input(cause).help(
                    "end the name in .json for the result, .html for a report, .svg or .txt for \
                     a chart, or .csv or .xlsx for a dispatch list",
                ));
            }
        };
        Ok(Self { form, extras: PageExtras::default() })
    }

    /// Has a report say how the shop was read: labels, each with its lines of text.
    pub fn with_account(self, account: Vec<[String; 2]>) -> Self {
        Self { extras: PageExtras { account, ..self.extras }, ..self }
    }

    /// Cuts the lists to the work that begins within so many days.
    pub fn for_days(self, days: Option<u32>) -> Self {
        Self { extras: PageExtras { days, ..self.extras }, ..self }
    }

    /// Has a report tell of the run that found the schedule.
    pub fn of_run(self, run: Option<RunNotes>) -> Self {
        Self { extras: PageExtras { run, ..self.extras }, ..self }
    }

    /// Has a report say, under its verdict, what has changed since the last plan.
    pub fn with_changes(self, changes: Vec<ReportElement>) -> Self {
        Self { extras: PageExtras { changes, ..self.extras }, ..self }
    }

    /// The file's contents for a valid schedule. `result` gives its result JSON, if that is the form.
    pub fn render(
        &self,
        shop: &Shop,
        schedule: &Schedule,
        result: impl FnOnce() -> Result<String>,
    ) -> Result<Vec<u8>> {
        Ok(match self.form {
            ExportFormat::Result => result()?.into_bytes(),
            ExportFormat::SvgGantt => svg_file(shop, schedule).into_bytes(),
            ExportFormat::Report => html(shop, schedule, &self.extras).into_bytes(),
            ExportFormat::Chart { width } => {
                let lines = page(shop, schedule, width).into_iter();
                String::from_iter(lines.map(|line| format!("{line}\n"))).into_bytes()
            }
            ExportFormat::Dispatch { separator } => {
                dispatch_csv(shop, schedule, separator, self.extras.days)?
            }
            ExportFormat::Workbook => dispatch_workbook(shop, schedule, self.extras.days)?,
        })
    }
}
