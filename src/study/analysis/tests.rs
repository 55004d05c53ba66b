use std::fs;

use rand::seq::SliceRandom;

use super::options::SuccessTarget;
use super::*;
use crate::shop::ShopDesign;
use crate::shop::testing::seeded;
use crate::study::{Improvement, KnownResults, RunRow, StudyDescription};
use crate::{Options, solve};

/// A study of these objectives by config, shop and seed. The shops are `s1`, `s2` and so on.
pub fn snapshot(configs: &[(&str, Vec<Vec<f64>>)]) -> StudySnapshot {
    let shops = Vec::from_iter((1..=configs[0].1.len()).map(|number| format!("s{number}")));
    let mut rows = Vec::new();
    for (config, samples) in configs {
        for (shop, sample) in shops.iter().zip(samples) {
            rows.extend(sample.iter().zip(1..).map(|(&objective, seed)| RunRow {
                shop: shop.clone(),
                config: config.to_string(),
                seed,
                objective: Some(objective),
                evaluations: 1_000,
                seconds: 2.0,
                neighbourhoods: Some(0),
                processor_seconds: Some(1.9),
                curve: vec![
                    Improvement { evaluations: 10, seconds: 0.02, objective: 2.0 * objective },
                    Improvement { evaluations: 100 * seed, seconds: 0.2 * seed as f64, objective },
                ],
                ..RunRow::default()
            }));
        }
    }
    let description = StudyDescription {
        name: "trial".into(),
        objective: "makespan".into(),
        budget: Some("1000 evaluations".into()),
        configs: configs.iter().map(|(config, _)| config.to_string()).collect(),
        shops,
        ..StudyDescription::default()
    };
    StudySnapshot { description, total: rows.len(), rows, ..StudySnapshot::default() }
}

/// Each shop is ten larger than the one before, and each seed one worse.
pub fn ladder(shops: u32, seeds: u32, least: u32) -> Vec<Vec<f64>> {
    let sample = |shop| (0..seeds).map(|seed| f64::from(least + 10 * shop + seed)).collect();
    (0..shops).map(sample).collect()
}

fn analysed(snapshot: &StudySnapshot) -> StudyAnalysis {
    StudyAnalysis::of(snapshot, &AnalysisOptions::default()).unwrap()
}

fn with_rows(snapshot: &StudySnapshot, csv: &str) -> Result<StudyAnalysis> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("peer.csv");
    fs::write(&file, csv).unwrap();
    StudyAnalysis::of(snapshot, &AnalysisOptions { rows: vec![file], ..AnalysisOptions::default() })
}

#[test]
fn the_figures_of_a_shop_can_be_worked_by_hand() {
    let mut study = snapshot(&[("a", vec![vec![40.0, 42.0, 44.0]])]);
    study
        .description
        .references
        .insert("s1".into(), KnownResults { upper: Some(40.0), ..KnownResults::default() });
    let options =
        AnalysisOptions { target: SuccessTarget::Within(5.0), ..AnalysisOptions::default() };
    let analysis = StudyAnalysis::of(&study, &options).unwrap();
    let figures = &analysis.shops[0].configs[0];
    assert_eq!(
        (figures.objective.unwrap().mean, figures.objective.unwrap().deviation),
        (42.0, Some(2.0))
    );
    assert_eq!((figures.best_gap, figures.mean_gap), (Some(0.0), Some(5.0)));
    assert_eq!((figures.reached, figures.evaluations_to_target), (2, Some(150.0)));
    let ends = [figures.curve[0], figures.curve[figures.curve.len() - 1]];
    assert_eq!(ends.map(|stage| (stage.effort, stage.median)), [(10.0, 84.0), (1_000.0, 42.0)]);
    assert_eq!(
        analysis.verdict,
        "On 1 shop, a reached the target in 2 of 3 runs. It is the only config."
    );
}

#[test]
fn five_shops_give_no_general_verdict_and_six_do() {
    let study =
        |shops| snapshot(&[("slow", ladder(shops, 8, 50)), ("quick", ladder(shops, 8, 40))]);
    let (five, six) = (analysed(&study(5)), analysed(&study(6)));
    assert_eq!(
        five.verdict,
        "Across 5 shops, quick is not significantly different from slow (p = 0.0625); shop by shop it is \
         significantly better on 5 and worse on none."
    );
    assert_eq!(
        five.warnings,
        [
            "Too few shops for a general verdict: with 5 shops, p cannot fall below 0.0625. Use at least 6 shops."
        ]
    );
    assert!(
        six.verdict
            .starts_with("Across 6 shops, quick is significantly better than slow (p = 0.0312)")
    );
    assert!(six.warnings.is_empty());
}

#[test]
fn too_few_seeds_are_named_with_the_number_that_would_do() {
    let study = |seeds| snapshot(&[("a", ladder(1, seeds, 40)), ("b", ladder(1, seeds, 50))]);
    let three = analysed(&study(3));
    assert_eq!(three.verdict, "On s1, a is not significantly different from b (p = 0.1).");
    assert!(three.warnings[1].ends_with("cannot fall below 0.1. Use at least 4 seeds."));
    assert_eq!(
        analysed(&study(4)).verdict,
        "On s1, a is significantly better than b (p = 0.0286)."
    );
}

#[test]
fn a_baseline_is_the_subject_and_only_its_pairs_are_tested() {
    let study = snapshot(
        &[("a", 40), ("mine", 50), ("b", 60), ("c", 50)]
            .map(|(name, least)| (name, ladder(9, 2, least))),
    );
    let of = |name: &str| {
        StudyAnalysis::of(
            &study,
            &AnalysisOptions { baseline: Some(name.into()), ..AnalysisOptions::default() },
        )
    };
    let analysis = of("mine").unwrap();
    assert_eq!((analysis.pairs.len(), analysed(&study).pairs.len()), (3, 6));
    assert_eq!(
        analysis.verdict,
        "Across 9 shops, mine is significantly better than b (p = 0.0117), and is significantly \
         worse than a (p = 0.0117), and is not significantly different from c (p = 1)."
    );
    let ranks = analysis.ranking.configs.iter().filter_map(|standing| standing.mean_rank);
    assert_eq!(Vec::from_iter(ranks), [1.0, 2.5, 2.5, 4.0]);
    assert_eq!(
        of("mien").unwrap_err().to_string(),
        "the baseline `mien` is not a config of the study"
    );
}

/// Real runs of one config are dealt at random to two names, each of which gets other seeds.
#[test]
fn a_config_is_called_different_from_itself_no_more_often_than_the_level_allows() {
    const DEALS: u64 = 1_000;
    let runs = |seed| {
        let recipe = ShopDesign::Flexible { jobs: 4, machines: 3, operations: 3, flexibility: 2 };
        let (shop, options) = (recipe.generate(seed), Options::default().config("pso"));
        let options = options.evaluations(30).threads(1);
        let run = |seed| solve(&shop, &options.clone().seed(seed)).unwrap().objective;
        Vec::from_iter((1..=16).map(run))
    };
    let mut shops = Vec::from_iter((1..=8).map(runs));
    let (mut across, mut anywhere) = (0, 0);
    for mut rng in seeded(DEALS) {
        shops.iter_mut().for_each(|runs| runs.shuffle(&mut rng));
        let half = |from| shops.iter().map(|runs| runs[from..from + 8].to_vec()).collect();
        let mut study = snapshot(&[("a", half(0)), ("b", half(8))]);
        study.rows.iter_mut().for_each(|row| row.curve.clear());
        let pair = analysed(&study).pairs.remove(0);
        across += u64::from(pair.outcome != TestOutcome::Undecided);
        anywhere += u64::from(pair.wins + pair.losses > 0);
    }
    println!("of {DEALS}: {across} across shops, {anywhere} on any one shop");
    assert!([across, anywhere].iter().all(|count| (1..=DEALS / 20).contains(count)));
}

#[test]
fn a_best_of_zero_has_no_gap_and_still_a_verdict() {
    let analysis = analysed(&snapshot(&[("a", vec![vec![0.0; 2]; 6]), ("b", ladder(6, 2, 1))]));
    assert_eq!(
        Vec::from_iter(analysis.shops[0].configs.iter().map(|of| of.mean_gap)),
        [Some(0.0), None]
    );
    assert_eq!((analysis.pairs[0].lead, analysis.pairs[0].outcome), (100.0, TestOutcome::Better));
}

#[test]
fn failed_and_missing_runs_are_counted() {
    let mut study = snapshot(&[("a", ladder(2, 1, 40)), ("b", ladder(2, 1, 50))]);
    (study.rows[3].objective, study.rows[3].failure, study.total) = (None, Some("oh".into()), 8);
    let StudyAnalysis { warnings, ranking, .. } = analysed(&study);
    assert_eq!(warnings[0], "Only 4 of 8 runs have ended.");
    assert!(warnings[1].contains("1 run failed") && warnings[1].ends_with("of b on s2: oh."));
    assert_eq!((ranking.shops, ranking.configs[1].failed), (2, 1));
    study.rows.clear();
    assert_eq!(analysed(&study).verdict, "No run has ended with a result.");
}

#[test]
fn a_config_that_mostly_fails_ranks_last_however_good_its_other_runs_are() {
    for finished_seeds in [0, 1] {
        let mut study = snapshot(&[("lucky", ladder(6, 10, 10)), ("sound", ladder(6, 10, 40))]);
        let fails = |row: &&mut RunRow| row.config == "lucky" && row.seed > finished_seeds;
        study.rows.iter_mut().filter(fails).for_each(|row| row.objective = None);
        let analysis = analysed(&study);
        let verdict = &analysis.verdict;
        assert!(verdict.starts_with("Across 6 shops, sound is significantly better"), "{verdict}");
        assert_eq!((analysis.pairs[0].wins, analysis.ranking.configs[1].firsts), (6, 0));
        assert!(analysis.ranking.configs[1].curve.is_empty());
    }
}

#[test]
fn a_starved_run_is_counted_and_says_nothing_against_its_config() {
    let mut study = snapshot(&[("a", ladder(1, 5, 10)), ("b", ladder(1, 5, 40))]);
    (study.rows[0].objective, study.rows[0].is_starved) = (None, true);
    let analysis = analysed(&study);
    assert_eq!((analysis.runs, analysis.failed, analysis.starved), (9, 0, 1));
    assert!(analysis.verdict.starts_with("On s1, a is significantly better"));
    assert!(analysis.warnings[0].contains("leave out 1 run that got too little"));
}

#[test]
fn fronts_are_measured_against_the_true_one() {
    let mut study = snapshot(&[("a", ladder(1, 2, 10))]);
    let [left, middle, right] = [[10.0, 4.0], [15.0, 2.0], [20.0, 0.0]].map(Vec::from);
    study.description.pareto = vec!["makespan".into(), "tardiness".into()];
    study.rows[0].front = vec![left.clone(), right.clone()];
    study.rows[1].front = vec![middle.clone()];
    let front = vec![left, middle, right];
    study
        .description
        .references
        .insert("s1".into(), KnownResults { front, ..KnownResults::default() });
    let analysis =
        with_rows(&study, "shop,tardiness,makespan\ns1,4,10\ns1,2,15\ns1,0,20\n").unwrap();

    let of = |config| analysis.shops[0].of(config).unwrap().front.clone().unwrap();
    let (ours, theirs) = (of("a"), of("peer"));
    let close = |one: f64, other: f64| assert!((one - other).abs() < 1e-9, "{one} {other}");
    close(theirs.hypervolume.mean, 0.46);
    close(ours.hypervolume_share.least, 100.0 * 0.21 / 0.46);
    close(ours.igd_plus.least, 0.5 / 3.0);
    assert_eq!((ours.found.most, ours.found.mean, ours.found_by_all_runs), (2.0, 1.5, 3));
    assert_eq!((theirs.igd_plus.mean, theirs.found.mean), (0.0, 3.0));
    assert_eq!(analysis.subject(), Some("peer"));
}

#[test]
fn another_solver_needs_only_a_shop_and_a_value() {
    let mut study = snapshot(&[("a", ladder(2, 3, 40))]);
    study
        .description
        .references
        .insert("s1".into(), KnownResults { lower: Some(39.0), ..KnownResults::default() });
    let csv = "Shop;Makespan;Solver\nfjsp/S1.fjs;38;peer\n\ns2;55;PEER\ns2;57;\ns9;1;\n";
    let analysis = with_rows(&study, csv).unwrap();
    let peer = analysis.shops[1].of("peer").unwrap();
    assert_eq!((peer.runs, peer.objective.unwrap().mean, peer.evaluations), (2, 56.0, None));
    assert!(peer.curve.is_empty());
    let warnings = analysis.warnings.join("\n");
    for part in ["1 run of peer", "38, which is below the lower bound", "such as s9"] {
        assert!(warnings.contains(part), "{warnings}");
    }
}

#[test]
fn bad_rows_are_refused_at_their_line() {
    let study = snapshot(&[("a", ladder(1, 1, 40))]);
    for (csv, message) in [
        ("", "has no column `shop`"),
        ("shop,objective\ns7,1\n", "has no run on a shop of the study"),
        ("shop,value\ns1,1\n", ":1:1: there is no column `objective`"),
        ("shop,objective\ns1,1\n\ns1,NaN\n", ":4:4: `objective` is `NaN`, not a number"),
        ("shop,objective\ns1,1,5\n", ":2:1: this row has 3 cells, but the headings 2"),
        ("shop,seed,objective\ns1,1.5,1\n", ":2:1: `seed` cannot be 1.5"),
        ("shop,seed,objective\ns1,1,1\ns1,1,2\n", ":3:1: `peer` has seed 1 twice on `s1`"),
        ("shop,config,objective\ns1,a,1\n", ":2:1: the study has a config `a` of its own"),
    ] {
        let error = with_rows(&study, csv).unwrap_err().to_string();
        assert!(error.ends_with(message), "{error}");
    }
}

#[test]
fn configs_that_count_differently_get_no_verdict_unless_the_budget_is_a_time() {
    let mut study = snapshot(&[
        ("tabu", ladder(1, 6, 40)),
        ("own", ladder(1, 6, 60)),
        ("longer", ladder(1, 6, 50)),
    ]);
    for row in &mut study.rows {
        row.neighbourhoods = Some(if row.config == "own" { 0 } else { 990 });
        row.iterations = if row.config == "longer" { 5 } else { 10 };
    }
    let counted = analysed(&study);
    assert_eq!(
        counted.verdict,
        "On s1, tabu is significantly better than longer (p = 0.0022). There is no verdict on tabu \
         against own: the same count gave them different work."
    );
    assert!(counted.warnings[0].contains("99% of the evaluations of tabu weigh a whole"));
    assert_eq!((counted.pairs.len(), counted.shops[0].tests.len()), (1, 1));

    study.description.counts_iterations = true;
    let stepped = analysed(&study);
    assert!(stepped.verdict.starts_with("There is no verdict on tabu against longer and own"));
    assert!(stepped.warnings[0].contains("is 100 evaluations for tabu and 200 for longer"));

    study.description.is_timed = true;
    assert_eq!(analysed(&study).pairs.len(), 3);
}

#[test]
fn a_win_with_far_more_processor_time_and_rows_that_do_not_say_draw_warnings() {
    let mut study = snapshot(&[("slow", ladder(1, 4, 40)), ("quick", ladder(1, 4, 50))]);
    study.rows[4..].iter_mut().for_each(|row| row.processor_seconds = Some(0.19));
    study.rows[0].neighbourhoods = None;
    let warnings = analysed(&study).warnings;
    assert!(warnings[0].starts_with("An earlier release made 1 run"));
    assert!(warnings[1].starts_with("On s1, slow beat quick with 10 times its processor time"));
}
