//! The answer in one sentence.

use super::{Analysis, Outcome, Pair};
use crate::report::figures::{counted, significant};

/// More configs than this are counted and not named.
const NAMED: usize = 4;

/// How the subject fared against one rival.
struct Finding<'a> {
    rival: &'a str,
    outcome: Outcome,
    p: f64,
}

pub fn sentence(analysis: &Analysis) -> String {
    let Some(subject) = analysis.subject().filter(|_| analysis.runs > 0) else {
        return "No run has ended with a result.".into();
    };
    let pairs = Vec::from_iter(analysis.pairs.iter().filter(|pair| pair.config == subject));
    let (mut scope, findings): (String, Vec<Finding>) = match analysis.shops.as_slice() {
        [only] => {
            let duels = only.tests.iter().filter(|duel| duel.config == subject);
            let findings = duels.map(|duel| Finding {
                rival: &duel.against,
                outcome: duel.outcome,
                p: duel.holm_p,
            });
            (format!("On {}", only.shop), findings.collect())
        }
        _ => {
            let findings = (pairs.iter()).map(|pair| Finding {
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
    if findings.is_empty() {
        return alone(analysis, subject);
    }
    if analysis.is_of_fronts() {
        scope += " and by hypervolume";
    }
    let clauses = [Outcome::Better, Outcome::Worse, Outcome::Undecided]
        .map(|outcome| clause(&findings, outcome));
    let clauses = Vec::from_iter(clauses.into_iter().flatten()).join(", and ");
    let by_shop = shop_by_shop(&pairs).filter(|_| analysis.shops.len() > 1);
    format!("{scope}, {subject} {clauses}{}.", by_shop.unwrap_or_default())
}

/// What the rank-sum tests add, if anything.
fn shop_by_shop(pairs: &[&Pair]) -> Option<String> {
    let sum = |count: fn(&Pair) -> usize| pairs.iter().map(|pair| count(pair)).sum::<usize>();
    let counts = [sum(|pair| pair.wins), sum(|pair| pair.losses)];
    let [wins, losses] =
        counts.map(|count| if count == 0 { "none".into() } else { count.to_string() });
    let outcome = match pairs {
        [_] => format!("on {wins} and worse on {losses}"),
        _ => format!("in {wins} of {} comparisons and worse in {losses}", sum(Pair::shops)),
    };
    (counts != [0, 0]).then(|| format!("; shop by shop it is significantly better {outcome}"))
}

/// About all rivals with this outcome, and the p that is nearest to the level.
fn clause(findings: &[Finding], outcome: Outcome) -> Option<String> {
    let findings = Vec::from_iter(findings.iter().filter(|finding| finding.outcome == outcome));
    let p_values = || findings.iter().map(|finding| finding.p);
    let (words, bound, p) = match outcome {
        Outcome::Better => ("is significantly better than", "≤", p_values().reduce(f64::max)?),
        Outcome::Worse => ("is significantly worse than", "≤", p_values().reduce(f64::max)?),
        Outcome::Undecided => ("cannot be told from", "≥", p_values().reduce(f64::min)?),
    };
    let names = Vec::from_iter(findings.iter().map(|finding| finding.rival));
    let rivals = match names.as_slice() {
        [only] => only.to_string(),
        [others @ .., last] if names.len() <= NAMED => format!("{} and {last}", others.join(", ")),
        _ => counted(names.len(), "other config"),
    };
    let bound = if p_values().all(|other| other == p) { "=" } else { bound };
    Some(format!("{words} {rivals} (p {bound} {})", p_value(p)))
}

fn alone(analysis: &Analysis, subject: &str) -> String {
    let figures = || analysis.shops.iter().filter_map(|shop| shop.of(subject));
    let runs = counted(figures().map(|figures| figures.runs + figures.failed).sum(), "run");
    let reached: usize = figures().map(|figures| figures.reached).sum();
    let shops = counted(figures().count(), "shop");
    format!("On {shops}, {subject} reached the target in {reached} of {runs}, and met no rival.")
}

pub fn p_value(p: f64) -> String {
    if p < 1e-4 { format!("{p:.1e}") } else { significant(p, if p < 0.01 { 2 } else { 3 }) }
}
