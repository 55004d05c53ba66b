//! Noticing that rows were made from other inputs, and what the user wants done about it.
//!
//! Every row has the hash of its inputs, so none is ever deleted, and undoing an edit brings the
//! old ones back. A decision is kept as the `inputs.json` of the new hash.

use std::collections::BTreeSet;

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::journal::RunTotals;
use super::layout::{json, read_json, results};
use super::manifest::StudyManifest;
use super::run_index::StudyRunIndex;
use crate::error::{Error, Result};
use crate::formats::write_lightly;
use crate::report::figures::{counted, duration};

use crate::study::compiled::ConfigOnShop;
use crate::study::inputs::{InputHash, StudyRunInputs};

const LISTED_CHANGES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum StaleRunPolicy {
    /// Run them again; the old rows stay in the folder, and return if the change is undone
    Redo,
    /// Keep their results, because the change does not affect them
    Keep,
}

#[derive(Serialize, Deserialize)]
struct StoredInputs {
    #[serde(flatten)]
    inputs: StudyRunInputs,
    /// The earlier hashes whose rows count as this one's.
    keeps: Vec<InputHash>,
}

/// Makes a folder for the results of each config and shop, and says which hashes count for it.
/// `before` is the manifest as the folder had it.
pub fn register_inputs(
    pairs: &[Arc<ConfigOnShop>],
    index: &StudyRunIndex,
    before: &StudyManifest,
    decision: Option<StaleRunPolicy>,
) -> Result<Vec<Vec<InputHash>>> {
    // A power cut may have emptied one, which only means that the question is asked again.
    let record = |pair: &ConfigOnShop, stamp| {
        read_json::<StoredInputs>(&inputs_file(index, pair, stamp)).ok().flatten()
    };
    let (mut changes, mut outdated) = (BTreeSet::new(), RunTotals::default());
    let mut admitted = Vec::new();
    for pair in pairs {
        if let Some(StoredInputs { keeps, .. }) = record(pair, pair.stamp) {
            admitted.push((keeps, false));
            continue;
        }
        let earlier = earlier_stamps(pair, index, before);
        if let Some(&last) = earlier.first() {
            let (now, then) = (pair.inputs(), record(pair, last).map(|it| it.inputs));
            let has_other_aim = then.as_ref().is_some_and(|then| !now.has_aim_of(then));
            if has_other_aim && decision == Some(StaleRunPolicy::Keep) {
                return Err(Error::input("rows of another objective cannot be kept")
                    .help("use `--changed redo`, or give --dir another folder"));
            }
            changes.extend(then.iter().flat_map(|then| now.changes_since(then)));
            for sum in earlier.iter().filter_map(|stamp| index.journal.sums.get(stamp)) {
                outdated.runs += sum.runs;
                outdated.seconds += sum.seconds;
            }
        }
        admitted.push((
            if decision == Some(StaleRunPolicy::Keep) { earlier } else { Vec::new() },
            true,
        ));
    }
    if outdated.runs > 0 && decision.is_none() {
        return Err(changed_inputs_error(changes, &outdated));
    }

    let enter = |(pair, (keeps, is_new)): (&Arc<ConfigOnShop>, (Vec<InputHash>, bool))| {
        let stamps = [&[pair.stamp], &keeps[..]].concat();
        if is_new {
            let path = inputs_file(index, pair, pair.stamp);
            index.folder.make(results(&pair.shop.name, &pair.variant.label, pair.stamp))?;
            write_lightly(&path, json(&StoredInputs { inputs: pair.inputs(), keeps }))?;
        }
        Ok(stamps)
    };
    pairs.iter().zip(admitted).map(enter).collect()
}

fn inputs_file(index: &StudyRunIndex, pair: &ConfigOnShop, stamp: InputHash) -> PathBuf {
    let results = results(&pair.shop.name, &pair.variant.label, stamp);
    index.folder.file(results).join("inputs.json")
}

/// The other hashes that last counted for this config and shop, if they have finished runs.
fn earlier_stamps(
    pair: &ConfigOnShop,
    index: &StudyRunIndex,
    before: &StudyManifest,
) -> Vec<InputHash> {
    let (names, sums) = ((&pair.shop.name, &pair.variant.label), &index.journal.sums);
    let mut stamps = match before.series.iter().find(|it| (&it.shop, &it.config) == names) {
        Some(series) => series.stamps.clone(),
        None => {
            let own = sums.iter().filter(|(_, sum)| (&sum.shop, &sum.config) == names);
            Vec::from_iter(own.max_by_key(|(_, sum)| sum.recency).map(|(&stamp, _)| stamp))
        }
    };
    stamps.retain(|&stamp| stamp != pair.stamp);
    if stamps.iter().any(|stamp| sums.contains_key(stamp)) { stamps } else { Vec::new() }
}

fn changed_inputs_error(changes: BTreeSet<String>, outdated: &RunTotals) -> Error {
    let mut listed = Vec::from_iter(changes.iter().take(LISTED_CHANGES).cloned());
    match changes.len() {
        0 => listed.push("an input".into()),
        1..=LISTED_CHANGES => {}
        all => listed.push(format!("{} more", all - LISTED_CHANGES)),
    }
    let (runs, work) = (counted(outdated.runs, "run"), duration(outdated.seconds));
    Error::input(format!(
        "inputs have changed since {runs} ({work} of work): {}",
        listed.join(", ")
    ))
    .help(
        "`--changed redo` makes those runs again, and `--changed keep` keeps their results; \
         neither deletes a row",
    )
}
