//! A study that is cut short loses only the runs under way.

use std::fs;

use rustix::process::Signal;

use super::{LONG_RUNS, SMALL};
use crate::live::signal;
use crate::support::Sandbox;

#[test]
fn killed_again_and_again_it_gives_the_rows_of_an_unbroken_study() {
    let sandbox = Sandbox::with_long_study("80ms");
    for (rows, how) in [(3, Signal::KILL), (12, Signal::TERM), (20, Signal::KILL)] {
        let study = sandbox.start_study(&["--cores", "2"]);
        sandbox.await_rows("out", rows);
        signal(study.pid(), how);
        let ran = study.wait();
        if how == Signal::TERM {
            ran.exits(1).notes("left to make");
            assert_eq!(sandbox.column("seed").len(), sandbox.made("out").len());
        }
    }
    let left = LONG_RUNS - sandbox.made("out").len();
    assert!(left > 1, "the study was not caught half way");
    sandbox.study(&[]).exits(0).notes(&format!("Made {left} runs"));
    sandbox.assert_as_unbroken("out");
}

#[test]
fn a_torn_or_damaged_line_is_a_missing_run() {
    let sandbox = Sandbox::with_study(SMALL);
    sandbox.study(&[]).exits(0);
    let file = fs::read_dir(sandbox.path("out/rows")).unwrap().next().unwrap().unwrap().path();
    let mut bytes = fs::read(&file).unwrap();
    bytes[..20].fill(0);
    fs::write(&file, &bytes[..bytes.len() - 20]).unwrap();
    sandbox.study(&[]).exits(0).notes("Made 2 runs");
    sandbox.assert_as_unbroken("out");
}
