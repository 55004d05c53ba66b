//! What lies past a limit is refused within a gigabyte, and what lies within one is exact.
//! `benches/limits.py` times the same, and solves the largest shops.

use std::fs::File;

use crate::support::{Ran, Sandbox};

fn capped(sandbox: &Sandbox, arguments: &str) -> Ran {
    sandbox.sh(&format!("ulimit -v 1000000; swarmshop {arguments}"))
}

#[test]
fn a_file_past_a_limit_is_refused_within_a_gigabyte() {
    let sandbox = Sandbox::new();
    File::create(sandbox.path("huge.json")).unwrap().set_len(1 << 40).unwrap();
    let machines = String::from_iter((0..=100_000).map(|it| format!(r#"{{"name": {it}}},"#)));
    for (name, text) in [
        ("numbers.fjs", "1 ".repeat(10_000_001)),
        ("values.json", format!("{{{}", "[".repeat(24_000_000))),
        ("cells.csv", "1,".repeat(8_000_001)),
        ("long.toml", format!("a = [{}", "1,".repeat(24 << 20))),
        ("machines.json", format!(r#"{{"jobs": [], "machines": [{machines} {{}}]}}"#)),
        ("promise.fjs", "1000000000000 100000\n1 1 1 5".into()),
        ("promise.jsp", "1000000000000 100000\nTimes\n5".into()),
        ("promise.hfs", "1000000000000\n1\n1\n5".into()),
        ("deep.json", format!(r#"{{"a": {}{}}}"#, "[".repeat(100_000), "]".repeat(100_000))),
        ("deep.toml", format!("a = {}", "[".repeat(100_000))),
        ("dotted.toml", format!("{}a = 1", "a.".repeat(100_000))),
        ("deep.rhai", format!("fn step(run, p) {{ {}", "(".repeat(100_000))),
        ("chain.rhai", format!("fn step(run, p) {{ {}1 }}", "1 + ".repeat(500_000))),
    ] {
        sandbox.write(name, text);
    }
    for (arguments, cause) in [
        ("check huge.json", "more than 256 MB"),
        ("check /dev/zero", "more than 256 MB"),
        ("run -c ./long.toml", "more than 4 MB"),
        ("study long.toml", "more than 4 MB"),
        ("check numbers.fjs", "more than 10000000 numbers"),
        ("check values.json", "more than 24000000 keys and values"),
        ("verify sample values.json", "more than 24000000 keys and values"),
        ("check cells.csv", "more than 8000000 cells"),
        ("check long.toml", "more than 48 MB"),
        ("check machines.json", "more than 100000 machines"),
        ("check promise.fjs", "the file ends"),
        ("check promise.jsp", "the file ends"),
        ("check promise.hfs", "are too many"),
        ("check deep.json", "too deeply"),
        ("check deep.toml", "recurs"),
        ("check dotted.toml", "recurs"),
        ("check deep.rhai", "deep.rhai:1:"),
        ("check chain.rhai", "chain.rhai:1:"),
    ] {
        let ran = capped(&sandbox, arguments).exits(2).notes(cause);
        assert!(ran.stderr.len() < 1_000, "{ran}");
    }
}

#[test]
fn an_error_about_a_huge_word_is_a_few_short_lines() {
    let (sandbox, word) = (Sandbox::new(), "x".repeat(1_000_000));
    let job = format!("{{ name = '{word}', operations = [] }}");
    sandbox.write("shop.toml", format!("machines = []\njobs = [{job}]"));
    sandbox.write("config.toml", format!("[[phase]]\nscript = 'pso'\n{word} = 1"));
    sandbox.write("study.toml", format!("shops = ['{word}']\nconfigs = ['pso']"));
    sandbox.write("script.rhai", format!("fn step(run, p) {{ {word}(); }}"));
    for file in ["shop.toml", "config.toml", "study.toml", "script.rhai"] {
        let ran = sandbox.swarmshop(&["check", file]).exits(2).notes(file);
        assert!(ran.stderr.len() < 1_500 && ran.stderr.lines().count() < 10, "{ran}");
    }
}

#[test]
fn times_of_a_trillion_are_solved_and_no_sum_overflows() {
    const TRILLION: u64 = 1_000_000_000_000;
    let sandbox = Sandbox::new();
    let rows = (1..=100).map(|job| format!("J{job},1,M,{TRILLION},{TRILLION},1000000\n"));
    let headings = "job,operation,machine,duration,due,weight\n";
    sandbox.write("shop.csv", format!("{headings}{}", String::from_iter(rows)));
    for config in ["default", "pso", "tabu", "aco"] {
        let run = ["run", "shop.csv", "-c", config, "--evaluations", "100", "--json"];
        let result = sandbox.swarmshop(&run).exits(0).json();
        assert_eq!(result["metrics"]["makespan"], 100 * TRILLION);
        assert_eq!(result["metrics"]["flowtime"], 5_050 * TRILLION);
        // Past 2^53 a sum is rounded, where an integer would have overflowed.
        let weighted = result["metrics"]["weighted_tardiness"].as_f64().unwrap();
        assert!((weighted / 4.95e21 - 1.0).abs() < 1e-14, "{weighted}");
    }
}
