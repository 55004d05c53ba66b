use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::run_folder::{FILES, ORIGINAL};
use super::*;
use crate::search::Rng;
use crate::shop::testing::seeded;

const AWKWARD: [&str; 12] = [
    "",
    "0",
    "-1",
    "1e308",
    "99999999999999999999",
    "0.1234567",
    "\n",
    "\"",
    ",",
    "é",
    "\x1b",
    "null",
];

fn mutated(seed: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = seed.to_vec();
    for _ in 0..rng.random_range(1..3) {
        let [start, from] = [(); 2].map(|()| rng.random_range(0..=bytes.len()));
        let [end, to] = [start, from].map(|at| (at + rng.random_range(0..5)).min(bytes.len()));
        let awkward = AWKWARD.choose(rng).unwrap().as_bytes();
        let patch = if rng.random_bool(0.5) { awkward } else { &bytes[from..to] }.to_vec();
        bytes.splice(start..end, patch);
    }
    bytes
}

/// The seeds include each input that a fuzzer has found a fault with.
fn seeds_of(target: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(target);
    let mut files = Vec::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    files.sort();
    files.iter().map(|file| fs::read(file).unwrap()).collect()
}

fn assert_holds(property: fn(&[u8]), seeds: &[Vec<u8>], cases: u64) {
    let mutations = seeded(cases).map(|mut rng| mutated(seeds.choose(&mut rng).unwrap(), &mut rng));
    for bytes in seeds.iter().cloned().chain(mutations) {
        assert!(catch_unwind(|| property(&bytes)).is_ok(), "{}", bytes.escape_ascii());
    }
}

#[test]
fn no_text_breaks_a_parser() {
    for (target, property) in [
        ("benchmark_text", benchmark_text as fn(&[u8])),
        ("shop_file", shop_file),
        ("tables", tables),
        ("date", date),
        ("duration", duration),
        ("shift", shift),
        ("expression", expression),
    ] {
        assert_holds(property, &seeds_of(target), 300);
    }
}

#[test]
fn no_damage_to_a_run_s_file_breaks_a_viewer_or_a_resume() {
    let whole = FILES.iter().zip(b'0'..).filter_map(|(name, pick)| {
        Some([vec![pick], fs::read(Path::new(ORIGINAL).join(name)).ok()?].concat())
    });
    assert_holds(run_folder, &Vec::from_iter(whole.chain(seeds_of("run_folder"))), 40);
}
