//! Why a verdict may mean less than it seems to.

use super::standings::MOST_PAIRED;
use super::{Analysis, Outcome, p_value};
use crate::report::figures::{counted, number};
use crate::study::Snapshot;
use crate::study::statistics::{RankSum, SignedRank, rounded};

pub fn about(analysis: &Analysis, snapshot: &Snapshot) -> Vec<String> {
    let warnings = [
        unfinished(snapshot),
        failures(analysis, snapshot),
        starved(analysis),
        unequal_budgets(analysis, snapshot),
        too_few_shops(analysis),
        too_few_seeds(analysis),
        picked_afterwards(analysis),
        unranked(analysis),
        below_a_bound(analysis, snapshot),
    ];
    warnings.into_iter().flatten().collect()
}

fn unfinished(Snapshot { rows, total, .. }: &Snapshot) -> Option<String> {
    (rows.len() < *total).then(|| format!("Only {} of {total} runs have ended.", rows.len()))
}

fn failures(analysis: &Analysis, snapshot: &Snapshot) -> Option<String> {
    let first = snapshot.rows.iter().find(|row| row.objective.is_none() && !row.is_starved);
    let example = first.map_or_else(String::new, |row| {
        let cause = row.failure.as_deref().unwrap_or("no result").trim_end_matches('.');
        format!(" Seed {} of {} on {}: {cause}.", row.seed, row.config, row.shop)
    });
    let runs = counted(analysis.failed, "run");
    (analysis.failed > 0).then(|| {
        format!("{runs} failed. In every test and ranking, a failed run comes last.{example}")
    })
}

fn starved(analysis: &Analysis) -> Option<String> {
    let runs = counted(analysis.starved, "run");
    (analysis.starved > 0).then(|| {
        format!("The figures leave out {runs} that got too little processor time. Run the study again when the machine is less busy.")
    })
}

fn unequal_budgets(analysis: &Analysis, snapshot: &Snapshot) -> Option<String> {
    (analysis.budget.is_none() && snapshot.outline.configs.len() > 1)
        .then(|| "Each config ran on a budget of its own: `stop` gives all the same.".into())
}

fn too_few_shops(analysis: &Analysis) -> Option<String> {
    let undecided = analysis.pairs.iter().filter(|pair| pair.outcome == Outcome::Undecided);
    let fewest = undecided.clone().min_by_key(|pair| pair.shops())?;
    let tests = undecided.count();
    let least = |shops| (tests as f64 * SignedRank::least_p(shops)).min(1.0);
    let (shops, differing) = (fewest.shops(), fewest.ahead + fewest.behind);
    let needed = (1..).find(|&shops| least(shops) <= analysis.level)?;
    if shops < needed {
        let corrected = if tests > 1 { format!(" and {tests} open pairs") } else { String::new() };
        return Some(format!(
            "Too few shops for a general verdict: with {}{corrected}, p cannot fall below {}. \
             Use at least {needed} shops.",
            counted(shops, "shop"),
            p_value(least(shops)),
        ));
    }
    (differing < needed).then(|| {
        format!(
            "Too few shops tell {} from {}: their means differ on {differing}, and a verdict \
             needs {needed}. Add harder shops.",
            fewest.config, fewest.against
        )
    })
}

fn too_few_seeds(analysis: &Analysis) -> Option<String> {
    let mut open = Vec::new();
    for shop in &analysis.shops {
        for duel in shop.tests.iter().filter(|duel| duel.outcome == Outcome::Undecided) {
            let mut sides = [shop.of(&duel.config)?, shop.of(&duel.against)?];
            sides.sort_by_key(|side| side.scores.len());
            open.push((sides.map(|side| side.scores.len()), &sides[0].config));
        }
    }
    let least = |few, many| (open.len() as f64 * RankSum::least_p(few, many)).min(1.0);
    let &([few, many], config) = open.iter().min_by_key(|(sizes, _)| sizes)?;
    let needed = (1..).find(|&seeds| least(seeds, seeds) <= analysis.level)?;
    let whose = if few < many { format!(" of {config}") } else { String::new() };
    let p = least(few, many);
    (p > analysis.level).then(|| {
        format!(
            "Too few seeds for a verdict on a single shop: with {}{whose}, the corrected p \
             cannot fall below {}. Use at least {needed} seeds.",
            counted(few, "run"),
            p_value(p),
        )
    })
}

fn picked_afterwards(analysis: &Analysis) -> Option<String> {
    (analysis.baseline.is_none() && analysis.ranking.configs.len() > MOST_PAIRED).then(|| {
        "Of so many configs only the first is tested against the others. It was picked by these \
         same runs, so its p is too small: confirm it on other seeds."
            .into()
    })
}

fn unranked(analysis: &Analysis) -> Option<String> {
    let left_out = analysis.shops.len() - analysis.ranking.shops;
    (left_out > 0).then(|| {
        format!(
            "The ranking leaves out {} on which a config has no run.",
            counted(left_out, "shop")
        )
    })
}

fn below_a_bound(analysis: &Analysis, snapshot: &Snapshot) -> Option<String> {
    analysis.shops.iter().find_map(|shop| {
        let lower = snapshot.outline.references.get(&shop.shop)?.lower?;
        let mut bests =
            shop.configs.iter().filter_map(|of| Some((&of.config, of.objective?.least)));
        let (config, best) = bests.find(|&(_, best)| rounded(best) < rounded(lower))?;
        Some(format!(
            "On {}, {} has {}, which is below the lower bound of {}: one of the two is wrong.",
            shop.shop,
            config,
            number(best),
            number(lower)
        ))
    })
}
