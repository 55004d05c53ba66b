//! What a study says when its work is done.

use std::path::PathBuf;

use serde::Serialize;

use super::reporting;
use crate::cli::output;
use crate::error::Result;
use crate::report::figures::counted;
use crate::study::report::StudyReport;
use crate::study::{FAILURES, FORMAT, Outline, RUNS, Reader, Row, Shard, Tally};
use crate::text::printable;

pub struct Outcome {
    pub folder: PathBuf,
    /// Of all shards.
    pub whole: Tally,
    /// The runs that this command has seen made.
    pub made: usize,
    pub set_aside: usize,
    /// Where tables that the user had edited were moved.
    pub edited_tables: Vec<PathBuf>,
}

#[derive(Serialize)]
struct Json<'a> {
    format: u32,
    #[serde(flatten)]
    outline: &'a Outline,
    folder: &'a str,
    total: usize,
    finished: usize,
    failed: usize,
    starved: usize,
    made: usize,
    runs: &'a [Row],
    /// None for a shard.
    report: Option<serde_json::Value>,
}

impl Outcome {
    pub fn tell(
        &self,
        shard: Option<Shard>,
        report: Option<&StudyReport>,
        as_json: bool,
    ) -> Result<()> {
        self.lines(shard).iter().for_each(|line| output::note(printable(line)));
        if !as_json {
            return report.map_or(Ok(()), reporting::print);
        }
        let mut reader = Reader::open(&self.folder)?;
        let (snapshot, Tally { total, finished, failed, starved, .. }) =
            (reader.snapshot()?, self.whole);
        output::json(&Json {
            format: FORMAT,
            outline: &snapshot.outline,
            folder: &self.folder.to_string_lossy(),
            total,
            finished,
            failed,
            starved,
            made: self.made,
            runs: &snapshot.rows,
            report: report.map(StudyReport::json),
        })
    }

    fn lines(&self, shard: Option<Shard>) -> Vec<String> {
        let Tally { total, finished, failed, starved, .. } = self.whole;
        let [runs, failures] = [RUNS, FAILURES].map(|name| self.folder.join(name));
        let who = shard.map_or("Made".into(), |shard| format!("Shard {shard} made"));
        let made = counted(self.made, "run");
        let mut lines =
            vec![format!("{who} {made}; {} has {finished} of {total}.", runs.display())];
        if failed > 0 {
            let failed = counted(failed, "run");
            lines.push(format!(
                "{failed} failed: see {}; --retry repeats them.",
                failures.display()
            ));
        }
        if starved > 0 {
            lines.push(format!(
                "Left out {} that got too little processor time. The same command makes them again: \
                 wait until the machine is less busy, or use fewer --cores.",
                counted(starved, "run")
            ));
        }
        let kept =
            |path: &PathBuf| format!("A table had been edited. It is kept as {}.", path.display());
        lines.extend(self.edited_tables.iter().map(kept));
        if self.set_aside > 0 {
            let rows = counted(self.set_aside, "row");
            lines.push(format!("The folder also keeps {rows} of other shops, seeds or inputs."));
        }
        lines
    }
}
