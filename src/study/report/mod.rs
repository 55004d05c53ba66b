//! What a study found, in each form that it can be written in.

mod comparison;
mod plots;
mod records;
mod tables;
#[cfg(test)]
mod tests;
mod tuning;

use std::path::Path;

use serde::Serialize;

use super::analysis::StudyAnalysis;
use super::tuning::{TuningMethodResult, TuningResult};
use crate::error::{Error, Result};
use crate::report::figures::counted;
use crate::report::{Document, Line, ReportElement, ReportMedium, ResultExport};

/// The `format` of a report's JSON.
const VERSION: u32 = 1;

pub type ReportWriter = fn(&StudyReport) -> String;

#[derive(Serialize)]
#[serde(untagged)]
pub enum StudyReport {
    Comparison(Box<StudyAnalysis>),
    Tuning(Box<TuningResult>),
}

impl StudyReport {
    /// The function that writes the form that the extension of `path` names.
    pub fn writer_for(path: &Path) -> Result<ReportWriter> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => |report| report.document(ReportMedium::Html).html(),
            Some("md") => |report| report.document(ReportMedium::Print).markdown(),
            Some("tex") => |report| report.document(ReportMedium::Print).latex(),
            Some("csv") => Self::csv,
            Some("json") => |report| format!("{:#}\n", report.json()),
            Some("txt") => |report| {
                report.lines(ResultExport::WIDTH).iter().map(|line| format!("{line}\n")).collect()
            },
            _ => {
                let cause = format!("cannot tell what to write to `{}`", path.display());
                return Err(Error::input(cause)
                    .help("end the name in .html, .md, .tex, .csv, .json or .txt"));
            }
        })
    }

    pub fn lines(&self, width: usize) -> Vec<Line> {
        self.document(ReportMedium::Text(width)).lines(width)
    }

    pub fn json(&self) -> serde_json::Value {
        #[derive(Serialize)]
        struct VersionedReport<'a> {
            format: u32,
            #[serde(flatten)]
            report: &'a StudyReport,
        }

        serde_json::json!(VersionedReport { format: VERSION, report: self })
    }

    fn csv(&self) -> String {
        match self {
            Self::Comparison(analysis) => records::of_analysis(analysis),
            Self::Tuning(tuned) => match &tuned.search {
                TuningMethodResult::Taguchi(screening) => records::of_effects(&screening.effects),
                TuningMethodResult::Race(_) => records::of_analysis(&tuned.check),
            },
        }
    }

    /// A page begins with what matters most. Text ends with it, where it stays in sight.
    fn document(&self, medium: ReportMedium) -> Document {
        let is_text = matches!(medium, ReportMedium::Text(_));
        let (analysis, work, sections) = match self {
            Self::Comparison(analysis) => {
                let (runs, shops) =
                    (counted(analysis.runs, "run"), counted(analysis.shops.len(), "shop"));
                let mut parts =
                    [comparison::summary(analysis, medium), comparison::details(analysis, medium)];
                parts.rotate_left(usize::from(is_text));
                (&**analysis, format!("{runs} on {shops}"), parts.concat())
            }
            Self::Tuning(tuned) => {
                (&tuned.check, tuning::work(tuned), tuning::sections(tuned, medium))
            }
        };
        let warnings = analysis.warnings.iter().map(|text| ReportElement::warning(text)).collect();
        let mut parts =
            [vec![ReportElement::Verdict(vec![analysis.verdict.clone()])], warnings, sections];
        if is_text {
            parts.reverse();
        }
        let subtitle = vec![comparison::subtitle(analysis, &work)];
        Document { title: analysis.name.clone(), subtitle, blocks: parts.concat() }
    }
}
