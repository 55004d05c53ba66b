//! Races on a made-up solver whose best settings are known.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::error::SourceText;
use crate::formats::Settings;
use crate::study::{PlannedRun, RunRow};

const RANGES: &str = r#"
p.x = { real = [0, 1] }
p.n = { integer = [1, 1000], log = true }
"p.kind" = ["a", "b", "c"]
"#;

/// It is best at `x = 0.3`, `n = 20` and `kind = b`, and fails for `x` above 0.9.
#[derive(Default)]
struct KnownOptimum {
    asked: Vec<(String, String, u64)>,
}

impl TuningRoundRunner for KnownOptimum {
    fn run(&mut self, runs: &[PlannedRun]) -> Result<Vec<RunRow>> {
        let row = |PlannedRun { shop, variant, seed }: &PlannedRun| {
            self.asked.push((shop.name.clone(), variant.label.clone(), *seed));
            let get = |key| variant.set.iter().find_map(|setting| setting.strip_prefix(key));
            let number = |key, usual| get(key).map_or(usual, |text: &str| text.parse().unwrap());
            let (x, n): (f64, f64) = (number("p.x=", 0.7), number("p.n=", 200.0));
            let cost = 20.0 * (x - 0.3).abs() + 2.0 * (n / 20.0).ln().abs();
            let noise: f64 = Rng::seed_from_u64(seed ^ x.to_bits() ^ n as u64).random();
            let objective = 100.0 + cost + noise + 3.0 * f64::from(get("p.kind=") != Some("b"));
            RunRow { objective: (x <= 0.9).then_some(objective), ..RunRow::default() }
        };
        Ok(runs.iter().map(row).collect())
    }
}

fn read(ranges: &str) -> Result<RacingTuner> {
    let study = Settings::parse(&SourceText::new("study", format!("[race.ranges]\n{ranges}")))?;
    RacingTuner::read(study.get("race").unwrap(), &|_, _, _| Ok(()))
}

fn raced(race: &RacingTuner) -> (RacingResult, KnownOptimum) {
    let shop = Arc::new(crate::Shop::read("instances/sample.fjs").unwrap());
    let instance = |name: &str| {
        let (reference, file, written) = Default::default();
        Arc::new(StudyShop { name: name.into(), shop: shop.clone(), reference, file, written })
    };
    let base = ConfigVariant { label: "p".into(), config: "p".into(), set: Vec::new() };
    let mut solver = KnownOptimum::default();
    (race.run(&base, &["one", "two", "three"].map(instance), &mut solver).unwrap(), solver)
}

#[test]
fn a_race_finds_the_best_settings_within_its_runs_and_repeats_none() {
    for seed in 0..5 {
        let (racing, KnownOptimum { mut asked }) =
            raced(&RacingTuner { seed, ..read(RANGES).unwrap() });
        let value = |index: usize| racing.elites[0][index].split_once('=').unwrap().1;
        assert!((0.24..0.36).contains(&value(0).parse::<f64>().unwrap()), "{racing:?}");
        assert!((13..30).contains(&value(1).parse::<u32>().unwrap()), "{racing:?}");
        assert_eq!(value(2), "b");
        assert!((950..=1_000).contains(&asked.len()) && racing.failed > 0, "{racing:?}");
        asked.sort();
        asked.dedup();
        assert_eq!(asked.len(), racing.runs);
    }
}

#[test]
fn the_same_seed_asks_for_the_same_runs() {
    let asked = |seed| raced(&RacingTuner { seed, runs: 200, ..read(RANGES).unwrap() }).1.asked;
    assert_eq!(asked(1), asked(1));
    assert_ne!(asked(1), asked(2));
}

#[test]
fn a_race_of_few_settings_ends_when_they_are_decided() {
    let (racing, _) = raced(&read("p.kind = ['a', 'b']").unwrap());
    assert_eq!(racing.elites, [["p.kind=b"]]);
    assert!(racing.runs < 100, "{racing:?}");
}

#[test]
fn both_ends_of_a_range_can_be_drawn_and_nothing_beyond() {
    for (range, ends) in [
        ("{ integer = [-2, 3] }", ["-2", "3"]),
        ("{ integer = [1, 9], log = true }", ["1", "9"]),
        ("{ real = [0.0001, 0.5], log = true }", ["0.0001", "0.5"]),
        ("{ real = [1000.25, 1000.5] }", ["1000.25", "1000.5"]),
    ] {
        let (_, range) = &read(&format!("p.x = {range}")).unwrap().ranges[0];
        assert_eq!([0.0, 1.0].map(|place| range.value(&ranges::SampledValue::Place(place))), ends);
    }
}

#[test]
fn a_bad_range_is_refused_at_its_place() {
    for (range, message) in [
        ("{ real = [1, 1] }", "2:16: this range is empty or infinite"),
        ("{ real = [1] }", "2:16: a range has two numbers"),
        ("{ real = [0, 1], log = true }", "2:17: a logarithmic range must lie above 0"),
        ("{ integer = [0.5, 3] }", "2:19: these are not whole numbers"),
        ("{ int = [1, 3] }", "2:9: unknown key `int` in a range"),
        ("{ log = true }", "2:7: a range is either `real` or `integer`"),
        ("[1, 1.0]", "2:11: `1` is given twice"),
        ("['a']", "2:7: a list of values to try needs at least two"),
        ("7", "2:7: this is not a range"),
    ] {
        assert_eq!(
            read(&format!("p.x = {range}")).unwrap_err().to_string(),
            format!("study:{message}")
        );
    }
}
