//! Against the answers that `benches/record_statistics.py` took from SciPy, statsmodels and moocore.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::*;
use crate::search::StopSignal;
use crate::search::archive::hypervolume;

/// Each case of a kind: what was asked, and the numbers that were answered.
fn recorded<T: DeserializeOwned>(kind: &str) -> Vec<(T, Vec<f64>)> {
    let lines = include_str!("../../../benches/statistics.jsonl").lines();
    let cases = lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
    let cases = Vec::from_iter(cases.filter(|case| case["kind"] == kind).map(|case| {
        serde_json::from_value(Value::from([case["given"].clone(), case["answer"].clone()]))
            .unwrap()
    }));
    assert!(cases.len() >= 8, "too few cases of {kind}");
    cases
}

#[track_caller]
fn agree(ours: &[f64], theirs: &[f64]) {
    let close = |(ours, theirs): (&f64, &f64)| (ours - theirs).abs() <= 1e-8 * theirs.abs();
    assert!(
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(close),
        "{ours:?} {theirs:?}"
    );
}

#[test]
fn rank_sum_and_its_effect_size_agree_with_scipy() {
    for ([first, second], answer) in recorded::<[Vec<f64>; 2]>("rank_sum") {
        let RankSum { p, effect } = RankSum::test(&first, &second);
        agree(&[p, effect], &answer);
    }
}

#[test]
fn signed_rank_agrees_with_scipy() {
    for (differences, answer) in recorded::<Vec<f64>>("signed_rank") {
        let SignedRank { p, below, above } = SignedRank::test(&differences);
        agree(&[p, below.min(above)], &answer);
    }
}

#[test]
fn friedman_agrees_with_scipy() {
    for (blocks, answer) in recorded::<Vec<Vec<f64>>>("friedman") {
        let Friedman { p, statistic, mean_ranks, .. } = Friedman::test(&blocks);
        agree(&[vec![p, statistic], mean_ranks].concat(), &answer);
    }
}

#[test]
fn the_critical_difference_is_where_conovers_p_meets_the_level() {
    for (blocks, answer) in recorded::<Vec<Vec<f64>>>("conover") {
        let test = Friedman::test(&blocks);
        let difference = (test.mean_ranks[0] - test.mean_ranks[1]).abs();
        let critical = test.critical_difference(answer[0]);
        assert!((critical - difference).abs() < 1e-6, "{critical} {difference}");
    }
}

#[test]
fn holm_agrees_with_statsmodels() {
    for (p_values, answer) in recorded::<Vec<f64>>("holm") {
        agree(&holm(&p_values), &answer);
    }
}

#[test]
fn a_summary_agrees_with_numpy() {
    for (values, answer) in recorded::<Vec<f64>>("summary") {
        let SampleSummary { least, lower_quartile, median, upper_quartile, most, mean, deviation } =
            SampleSummary::of(values).unwrap();
        let deviation = deviation.unwrap();
        agree(&[least, lower_quartile, median, upper_quartile, most, mean, deviation], &answer);
    }
}

#[test]
fn hypervolume_and_igd_plus_agree_with_moocore() {
    type Points = Vec<Vec<f64>>;
    for ((front, reference, corner), answer) in recorded::<(Points, Points, Vec<f64>)>("front") {
        let distance = igd_plus(&front, &reference);
        agree(&[hypervolume(front, &corner, &StopSignal::default()), distance], &answer);
    }
}

#[test]
fn the_least_p_is_that_of_the_clearest_outcome() {
    assert_eq!(SignedRank::test(&[1.0, 2.0, 3.0, 4.0, 5.0]).p, 0.0625);
    assert_eq!(SignedRank::test(&[1.0; 5]).p, 0.0625);
    assert_eq!(SignedRank::least_p(5), 0.0625);
    assert_eq!(RankSum::test(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]).p, 0.1);
    assert_eq!(RankSum::least_p(3, 3), 0.1);
}

#[test]
fn where_all_is_equal_nothing_differs() {
    assert_eq!(SignedRank::test(&[0.0; 70]).p, 1.0);
    assert_eq!(RankSum::test(&[7.0; 40], &[7.0; 40]).p, 1.0);
    assert_eq!(Friedman::test(&vec![vec![7.0; 3]; 9]).p, 1.0);
    assert_eq!(SampleSummary::of([0.1; 3]).unwrap().deviation, Some(0.0));
}
