//! Noticing that rows were made from other inputs, and what the user wants done about it.
//!
//! Every row bears the stamp of its inputs, so none is ever deleted, and undoing an edit brings the
//! old ones back. A decision is kept as the `inputs.json` of the new stamp.

use std::collections::BTreeSet;

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::journal::Sum;
use super::{Ledger, Manifest, json, read_json, results};
use crate::error::{Error, Result};
use crate::formats::write_lightly;
use crate::report::figures::{counted, duration};

use crate::study::inputs::{Inputs, Stamp};
use crate::study::roster::Pairing;

const LISTED_CHANGES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum OnChange {
    /// Run them again; the old rows stay in the folder, and return if the change is undone
    Redo,
    /// Count them still, because the change does not bear on the results
    Keep,
}

#[derive(Serialize, Deserialize)]
struct Record {
    #[serde(flatten)]
    inputs: Inputs,
    /// The earlier stamps whose rows count as this one's.
    keeps: Vec<Stamp>,
}

/// Gives each pairing a place for its results, and says which stamps count for it. `before` is the
/// manifest as the folder had it.
pub fn admit(
    pairings: &[Arc<Pairing>],
    ledger: &Ledger,
    before: &Manifest,
    decision: Option<OnChange>,
) -> Result<Vec<Vec<Stamp>>> {
    // A power cut may have emptied one, which only means that the question is asked again.
    let record = |pairing: &Pairing, stamp| {
        read_json::<Record>(&record_file(ledger, pairing, stamp)).ok().flatten()
    };
    let (mut changes, mut outdated) = (BTreeSet::new(), Sum::default());
    let mut admitted = Vec::new();
    for pairing in pairings {
        if let Some(Record { keeps, .. }) = record(pairing, pairing.stamp) {
            admitted.push((keeps, false));
            continue;
        }
        let earlier = earlier_stamps(pairing, ledger, before);
        if let Some(&last) = earlier.first() {
            let (now, then) = (pairing.inputs(), record(pairing, last).map(|it| it.inputs));
            let has_other_aim = then.as_ref().is_some_and(|then| !now.has_aim_of(then));
            if has_other_aim && decision == Some(OnChange::Keep) {
                return Err(Error::input("rows of another objective cannot be kept")
                    .help("say `--changed redo`, or give --dir another folder"));
            }
            changes.extend(then.iter().flat_map(|then| now.changes_since(then)));
            for sum in earlier.iter().filter_map(|stamp| ledger.journal.sums.get(stamp)) {
                outdated.runs += sum.runs;
                outdated.seconds += sum.seconds;
            }
        }
        admitted.push((if decision == Some(OnChange::Keep) { earlier } else { Vec::new() }, true));
    }
    if outdated.runs > 0 && decision.is_none() {
        return Err(undecided(changes, &outdated));
    }

    let enter = |(pairing, (keeps, is_new)): (&Arc<Pairing>, (Vec<Stamp>, bool))| {
        let stamps = [&[pairing.stamp], &keeps[..]].concat();
        if is_new {
            let path = record_file(ledger, pairing, pairing.stamp);
            ledger.folder.make(results(
                &pairing.shop.name,
                &pairing.entrant.label,
                pairing.stamp,
            ))?;
            write_lightly(&path, json(&Record { inputs: pairing.inputs(), keeps }))?;
        }
        Ok(stamps)
    };
    pairings.iter().zip(admitted).map(enter).collect()
}

fn record_file(ledger: &Ledger, pairing: &Pairing, stamp: Stamp) -> PathBuf {
    let results = results(&pairing.shop.name, &pairing.entrant.label, stamp);
    ledger.folder.file(results).join("inputs.json")
}

/// The other stamps that last counted for the pairing, if they have finished runs.
fn earlier_stamps(pairing: &Pairing, ledger: &Ledger, before: &Manifest) -> Vec<Stamp> {
    let (names, sums) = ((&pairing.shop.name, &pairing.entrant.label), &ledger.journal.sums);
    let mut stamps = match before.series.iter().find(|it| (&it.shop, &it.config) == names) {
        Some(series) => series.stamps.clone(),
        None => {
            let own = sums.iter().filter(|(_, sum)| (&sum.shop, &sum.config) == names);
            Vec::from_iter(own.max_by_key(|(_, sum)| sum.recency).map(|(&stamp, _)| stamp))
        }
    };
    stamps.retain(|&stamp| stamp != pairing.stamp);
    if stamps.iter().any(|stamp| sums.contains_key(stamp)) { stamps } else { Vec::new() }
}

fn undecided(changes: BTreeSet<String>, outdated: &Sum) -> Error {
    let mut listed = Vec::from_iter(changes.iter().take(LISTED_CHANGES).cloned());
    match changes.len() {
        0 => listed.push("an input".into()),
        1..=LISTED_CHANGES => {}
        all => listed.push(format!("{} more", all - LISTED_CHANGES)),
    }
    let (runs, work) = (counted(outdated.runs, "run"), duration(outdated.seconds));
    Error::input(format!("changed since {runs} ({work} of work): {}", listed.join(", "))).help(
        "`--changed redo` runs them again and `--changed keep` counts them still; \
         neither deletes a row",
    )
}
