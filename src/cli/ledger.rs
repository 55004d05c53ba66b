//! The tables of a summary: what each phase and rule cost and gained, and the front in brief.

use super::columns::columns;
use crate::pipeline::{PhaseProgress, PhaseState};
use crate::report::clipped;
use crate::report::figures::{count, duration, number, significant};

/// A row for each phase that has begun, and below it one for each of its rules.
pub fn phases(phases: &[PhaseProgress]) -> Vec<String> {
    let row = |name: String, seconds, evaluations: u64, gain, firings: Option<u64>| {
        let [evaluations, firings] = [Some(evaluations), firings]
            .map(|of| of.map(|of| count(of as f64)).unwrap_or_default());
        [name, duration(seconds), evaluations, significant(gain, 4), firings]
    };
    let has_begun = |it: &&PhaseProgress| it.state != PhaseState::Waiting || it.evaluations > 0;
    let firings =
        if phases.iter().filter(has_begun).any(|it| !it.rules.is_empty()) { "firings" } else { "" };
    let mut rows = vec![["phase", "time", "evaluations", "gain", firings].map(String::from)];
    for phase in phases.iter().filter(has_begun) {
        let indent = phase.indent();
        let name = format!("{indent}{}", clipped(&phase.name, 30));
        rows.push(row(name, phase.seconds, phase.evaluations, phase.gain, None));
        rows.extend(phase.rules.iter().map(|rule| {
            let name = format!("{indent}  rule {}", clipped(&rule.name, 30));
            row(name, rule.seconds, rule.evaluations, rule.gain, Some(rule.firings))
        }));
    }
    if rows.len() > 1 { columns(&rows, 1) } else { Vec::new() }
}

/// A few points, spread evenly from one end of the front to the other.
pub fn front(metrics: &[String], points: &[Vec<f64>]) -> Vec<String> {
    const MOST: usize = 7;
    let shown = points.len().min(MOST);
    let rows = (0..shown).map(|row| {
        let index = row * (points.len() - 1) / (shown - 1).max(1);
        let values = points[index].iter().copied().map(number);
        Vec::from_iter([(index + 1).to_string()].into_iter().chain(values))
    });
    let heading = [&["point".to_owned()], metrics].concat();
    if shown > 0 {
        columns(&Vec::from_iter([heading].into_iter().chain(rows)), 1)
    } else {
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::RuleProgress;

    #[test]
    fn a_rule_is_listed_below_its_phase_and_a_waiting_phase_not_at_all() {
        let shake =
            RuleProgress { name: "shake".into(), firings: 12, gain: 2.0, ..Default::default() };
        let pso = PhaseProgress {
            name: "pso".into(),
            state: PhaseState::Done,
            seconds: 3.0,
            evaluations: 12_345,
            gain: 14.0,
            rules: vec![shake],
            ..Default::default()
        };
        let expected = [
            "phase         time  evaluations  gain  firings",
            "pso           3.0s        12.3k    14",
            "  rule shake  0.0s            0     2       12",
        ];
        assert_eq!(phases(&[pso, PhaseProgress::default()]), expected);
    }

    #[test]
    fn a_long_front_is_listed_with_both_its_ends() {
        let points = Vec::from_iter((0..100).map(|point| vec![f64::from(point)]));
        let lines = front(&["x".into()], &points);
        assert_eq!([&lines[1], &lines[7]], ["1       0", "100    99"]);
        assert_eq!(front(&["x".into()], &points[..1]).len(), 2);
    }
}
