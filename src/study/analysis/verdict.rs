//! The answer in one sentence, and warnings where it means less than it seems to.

use super::counts::{CountDifference, UnequalCounts, is_counted};
use super::model::StudyAnalysis;
use super::ranking::MOST_PAIRED;
use super::results::TestOutcome;
use super::significance::AcrossShopsTest;
use crate::report::figures::{counted, number, significant};
use crate::study::StudySnapshot;
use crate::study::statistics::{RankSum, SignedRank, rounded};

/// More configs than this are counted and not named.
const NAMED: usize = 4;

/// How the subject fared against one rival.
struct RivalResult<'a> {
    rival: &'a str,
    outcome: TestOutcome,
    p: f64,
}

pub fn sentence(analysis: &StudyAnalysis) -> String {
    let Some(subject) = analysis.subject().filter(|_| analysis.runs > 0) else {
        return "No run has ended with a result.".into();
    };
    let pairs = Vec::from_iter(analysis.pairs.iter().filter(|pair| pair.config == subject));
    let (mut scope, findings): (String, Vec<RivalResult>) = match analysis.shops.as_slice() {
        [only] => {
            let tests = only.tests.iter().filter(|test| test.config == subject);
            let findings = tests.map(|test| RivalResult {
                rival: &test.against,
                outcome: test.outcome,
                p: test.holm_p,
            });
            (format!("On {}", only.shop), findings.collect())
        }
        _ => {
            let findings = (pairs.iter()).map(|pair| RivalResult {
                rival: &pair.against,
                outcome: pair.outcome,
                p: pair.holm_p,
            });
            let most = pairs.iter().map(|pair| pair.shops()).max().unwrap_or(0);
            let qualifier =
                if pairs.iter().all(|pair| pair.shops() == most) { "" } else { "up to " };
            (format!("Across {qualifier}{}", counted(most, "shop")), findings.collect())
        }
    };
    let untested = analysis.unequal_counts.iter().filter(|pair| pair.config == subject);
    let untested = Vec::from_iter(untested.map(|pair| pair.against.as_str()));
    let no_verdict = (!untested.is_empty()).then(|| {
        format!(
            "There is no verdict on {subject} against {}: the same count gave them different work.",
            listed(&untested)
        )
    });
    if findings.is_empty() {
        return no_verdict.unwrap_or_else(|| alone(analysis, subject));
    }
    if analysis.is_of_fronts() {
        scope += " and by hypervolume";
    }
    let clauses = [TestOutcome::Better, TestOutcome::Worse, TestOutcome::Undecided]
        .map(|outcome| clause(&findings, outcome));
    let clauses = Vec::from_iter(clauses.into_iter().flatten()).join(", and ");
    let by_shop = shop_by_shop(&pairs).filter(|_| analysis.shops.len() > 1);
    let verdict = format!("{scope}, {subject} {clauses}{}.", by_shop.unwrap_or_default());
    Vec::from_iter([verdict].into_iter().chain(no_verdict)).join(" ")
}

/// What the rank-sum tests add, if anything.
fn shop_by_shop(pairs: &[&AcrossShopsTest]) -> Option<String> {
    let sum =
        |count: fn(&AcrossShopsTest) -> usize| pairs.iter().map(|pair| count(pair)).sum::<usize>();
    let counts = [sum(|pair| pair.wins), sum(|pair| pair.losses)];
    let [wins, losses] =
        counts.map(|count| if count == 0 { "none".into() } else { count.to_string() });
    let outcome = match pairs {
        [_] => format!("on {wins} and worse on {losses}"),
        _ => format!(
            "in {wins} of {} comparisons and worse in {losses}",
            sum(AcrossShopsTest::shops)
        ),
    };
    (counts != [0, 0]).then(|| format!("; shop by shop it is significantly better {outcome}"))
}

/// About all rivals with this outcome, and the p that is nearest to the level.
fn clause(findings: &[RivalResult], outcome: TestOutcome) -> Option<String> {
    let findings = Vec::from_iter(findings.iter().filter(|finding| finding.outcome == outcome));
    let p_values = || findings.iter().map(|finding| finding.p);
    let (words, bound, p) = match outcome {
        TestOutcome::Better => ("is significantly better than", "≤", p_values().reduce(f64::max)?),
        TestOutcome::Worse => ("is significantly worse than", "≤", p_values().reduce(f64::max)?),
        TestOutcome::Undecided => {
            ("is not significantly different from", "≥", p_values().reduce(f64::min)?)
        }
    };
    let rivals = listed(&Vec::from_iter(findings.iter().map(|finding| finding.rival)));
    let bound = if p_values().all(|other| other == p) { "=" } else { bound };
    Some(format!("{words} {rivals} (p {bound} {})", p_value(p)))
}

fn listed(names: &[&str]) -> String {
    match names {
        [only] => only.to_string(),
        [others @ .., last] if names.len() <= NAMED => format!("{} and {last}", others.join(", ")),
        _ => counted(names.len(), "other config"),
    }
}

fn alone(analysis: &StudyAnalysis, subject: &str) -> String {
    let figures = || analysis.shops.iter().filter_map(|shop| shop.of(subject));
    let runs = counted(figures().map(|figures| figures.runs + figures.failed).sum(), "run");
    let reached: usize = figures().map(|figures| figures.reached).sum();
    let shops = counted(figures().count(), "shop");
    format!(
        "On {shops}, {subject} reached the target in {reached} of {runs}. It is the only config."
    )
}

pub fn p_value(p: f64) -> String {
    if p < 1e-4 { format!("{p:.1e}") } else { significant(p, if p < 0.01 { 2 } else { 3 }) }
}

pub fn warnings(analysis: &StudyAnalysis, snapshot: &StudySnapshot) -> Vec<String> {
    let warnings = [
        unfinished(snapshot),
        failures(analysis, snapshot),
        starved(analysis),
        unequal_budgets(analysis, snapshot),
        unequal_counts(analysis),
        unknown_counts(snapshot),
        unequal_processor_time(analysis, snapshot),
        too_few_shops(analysis),
        too_few_seeds(analysis),
        picked_afterwards(analysis),
        unranked(analysis),
        below_a_bound(analysis, snapshot),
    ];
    warnings.into_iter().flatten().collect()
}

fn unfinished(StudySnapshot { rows, total, .. }: &StudySnapshot) -> Option<String> {
    (rows.len() < *total).then(|| format!("Only {} of {total} runs have ended.", rows.len()))
}

fn failures(analysis: &StudyAnalysis, snapshot: &StudySnapshot) -> Option<String> {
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

fn starved(analysis: &StudyAnalysis) -> Option<String> {
    let runs = counted(analysis.starved, "run");
    (analysis.starved > 0)
        .then(|| format!("The figures leave out {runs} that got too little processor time."))
}

fn unequal_budgets(analysis: &StudyAnalysis, snapshot: &StudySnapshot) -> Option<String> {
    (analysis.budget.is_none() && snapshot.description.configs.len() > 1).then(|| {
        "Each config ran with its own budget. Give the study a `stop` to compare them on one."
            .into()
    })
}

const ON_TIME: &str = r#"To compare them on time, give the study `stop = { time = "…" }`."#;

fn unequal_counts(analysis: &StudyAnalysis) -> Option<String> {
    let UnequalCounts { config, against, difference } = analysis.unequal_counts.first()?;
    let cause = match *difference {
        CountDifference::Neighbourhoods(shares) => {
            let [one, other] = shares.map(|share| significant(100.0 * share, 3));
            format!(
                "{one}% of the evaluations of {config} weigh a whole neighbourhood each, and \
                 {other}% of those of {against}; the rest time one schedule"
            )
        }
        CountDifference::EvaluationsPerIteration(rates) => {
            let [one, other] = rates.map(|rate| significant(rate, 3));
            format!("an iteration is {one} evaluations for {config} and {other} for {against}")
        }
    };
    let pairs = counted(analysis.unequal_counts.len(), "pair");
    Some(format!(
        "The tests leave out {pairs} of configs that count differently: {cause}. {ON_TIME}"
    ))
}

fn unknown_counts(StudySnapshot { rows, description, .. }: &StudySnapshot) -> Option<String> {
    let unknown = rows.iter().filter(|row| row.objective.is_some() && row.neighbourhoods.is_none());
    let count = unknown.count();
    (count > 0 && is_counted(description) && description.configs.len() > 1).then(|| {
        format!(
            "An earlier release made {}, and did not note what an evaluation was: a whole \
             neighbourhood for tabu search, and one schedule for most others.",
            counted(count, "run")
        )
    })
}

/// A script may do much that no count sees.
fn unequal_processor_time(analysis: &StudyAnalysis, snapshot: &StudySnapshot) -> Option<String> {
    const FACTOR: f64 = 3.0;
    const LEAST_SECONDS: f64 = 0.5;
    let mut tested =
        analysis.shops.iter().flat_map(|shop| shop.tests.iter().map(move |it| (shop, it)));
    tested.find_map(|(shop, test)| {
        let (winner, loser) = match test.outcome {
            TestOutcome::Better => (&test.config, &test.against),
            TestOutcome::Worse => (&test.against, &test.config),
            TestOutcome::Undecided => return None,
        };
        let (more, less) =
            (shop.of(winner)?.processor_seconds?, shop.of(loser)?.processor_seconds?);
        (is_counted(&snapshot.description) && more > (FACTOR * less).max(LEAST_SECONDS)).then(
            || {
                format!(
                    "On {}, {winner} beat {loser} with {} times its processor time. {ON_TIME}",
                    shop.shop,
                    significant(more / less, 2)
                )
            },
        )
    })
}

fn too_few_shops(analysis: &StudyAnalysis) -> Option<String> {
    let undecided = analysis.pairs.iter().filter(|pair| pair.outcome == TestOutcome::Undecided);
    let fewest = undecided.clone().min_by_key(|pair| pair.shops())?;
    let tests = undecided.count();
    let least = |shops| (tests as f64 * SignedRank::least_p(shops)).min(1.0);
    let (shops, differing) = (fewest.shops(), fewest.ahead + fewest.behind);
    let needed = (1..).find(|&shops| least(shops) <= analysis.level)?;
    if shops < needed {
        let corrected =
            if tests > 1 { format!(" and {tests} undecided pairs") } else { String::new() };
        return Some(format!(
            "Too few shops for a general verdict: with {}{corrected}, p cannot fall below {}. \
             Use at least {needed} shops.",
            counted(shops, "shop"),
            p_value(least(shops)),
        ));
    }
    (differing < needed).then(|| {
        format!(
            "Too few shops separate {} and {}: their means differ on {differing}, and a verdict \
             needs {needed}. Add harder shops.",
            fewest.config, fewest.against
        )
    })
}

fn too_few_seeds(analysis: &StudyAnalysis) -> Option<String> {
    let mut open = Vec::new();
    for shop in &analysis.shops {
        for test in shop.tests.iter().filter(|test| test.outcome == TestOutcome::Undecided) {
            let mut sides = [shop.of(&test.config)?, shop.of(&test.against)?];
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

fn picked_afterwards(analysis: &StudyAnalysis) -> Option<String> {
    (analysis.baseline.is_none() && analysis.ranking.configs.len() > MOST_PAIRED).then(|| {
        "With so many configs, only the first is tested against the others. It was picked by these \
         same runs, so its p is too small: confirm it on other seeds."
            .into()
    })
}

fn unranked(analysis: &StudyAnalysis) -> Option<String> {
    let left_out = analysis.shops.len() - analysis.ranking.shops;
    (left_out > 0).then(|| {
        format!(
            "The ranking leaves out {} on which a config has no run.",
            counted(left_out, "shop")
        )
    })
}

fn below_a_bound(analysis: &StudyAnalysis, snapshot: &StudySnapshot) -> Option<String> {
    analysis.shops.iter().find_map(|shop| {
        let lower = snapshot.description.references.get(&shop.shop)?.lower?;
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
