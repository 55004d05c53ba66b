//! No command loses a user's file, or its own work for want of a place to put it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::support::{Ran, Sandbox};

const WRITERS: [&str; 6] = [
    "run shop.json --time forever -o",
    "show shop.json plan.json -o",
    "whatif shop.json which-machine --time 1h -o",
    "study study.toml -o",
    "convert shop.json",
    "generate -o",
];

fn furnished() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["convert", "sample", "shop.json"]).exits(0);
    sandbox.swarmshop(&["run", "shop.json", "--evaluations", "1", "-o", "plan.json"]).exits(0);
    sandbox.write("study.toml", "shops = ['shop.json']\nconfigs = ['pso']\nstop.time = '1h'");
    sandbox
}

#[test]
fn a_path_that_cannot_be_written_is_refused_before_the_search() {
    let sandbox = furnished();
    sandbox.write("kept.json", "mine");
    fs::set_permissions(sandbox.path("kept.json"), PermissionsExt::from_mode(0o444)).unwrap();
    let too_long = format!("{}.json", "x".repeat(300));
    for writer in WRITERS {
        for (path, cause) in [
            ("missing/out.json", "its folder does not exist"),
            ("plan.json/out.json", "cannot write"),
            ("kept.json", "permission denied"),
            (&too_long, "cannot write"),
            ("runs/sample-1/best.json", "a run's own file"),
        ] {
            sandbox.sh(&format!("timeout 60 swarmshop {writer} {path}")).exits(2).notes(cause);
        }
    }
    assert_eq!(sandbox.read("kept.json"), "mine");
}

#[test]
fn an_input_is_never_an_output_under_any_name() {
    let sandbox = furnished();
    let shop = sandbox.read("shop.json");
    sandbox.sh("ln -s shop.json soft.json; ln shop.json hard.json").exits(0);
    for writer in WRITERS.iter().filter(|writer| !writer.starts_with("generate")) {
        for name in ["./shop.json", "soft.json", "hard.json"] {
            sandbox
                .sh(&format!("timeout 60 swarmshop {writer} {name}"))
                .exits(2)
                .notes("is an input");
        }
    }
    assert_eq!(sandbox.read("shop.json"), shop);
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("out.json", "mine");
    let cramped = "trap '' XFSZ; ulimit -f 1; swarmshop convert sample out.json";
    sandbox.sh(cramped).exits(1).notes("cannot write `out.json`");
    assert_eq!(sandbox.read("out.json"), "mine");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
fn a_run_writes_each_of_its_outputs() {
    let sandbox = Sandbox::new();
    sandbox.sh("swarmshop run --evaluations 1 -o a.json -o a.csv -o a.svg").exits(0);
    assert!(sandbox.read("a.svg").contains("<svg"));
    let [json, csv] = ["a.json", "a.csv"].map(|it| sandbox.swarmshop(&["verify", "sample", it]));
    assert_eq!(json.exits(0).stdout, csv.exits(0).stdout);
    assert_eq!(
        sandbox.swarmshop(&["attach", "--json"]).exits(0).json(),
        sandbox.read_json("a.json")
    );
}

#[test]
fn a_closed_pipe_ends_any_command_quietly() {
    let sandbox = furnished();
    for command in [
        "--help",
        "library",
        "show",
        "list",
        "status --json",
        "check shop.json",
        "verify shop.json plan.json",
        "convert sample -",
        "convert sample /dev/stdout --to json",
        "generate --seed 1",
        "completions bash",
        "man",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(&Vec::from_iter(command.split(' ')));
        let ran = Ran::from(command.stdout(writer).stderr(Stdio::piped()).output().unwrap());
        assert_eq!(ran.exits(0).stderr, "");
    }
}
