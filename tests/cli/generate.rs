use std::fs;

use crate::support::{Sandbox, repository};

#[test]
fn each_shipped_shop_is_what_its_command_generates() {
    let readme = fs::read_to_string(repository("instances/README.md")).unwrap();
    let entries = |text: &str| text.lines().filter(|line| line.starts_with("| `")).count();
    assert_eq!(entries(&readme) + 1, fs::read_dir(repository("instances")).unwrap().count());
    let (generated, _) = readme.split_once("## Tables").unwrap();
    let rows = generated.lines().filter(|line| line.starts_with("| `"));

    let sandbox = Sandbox::new();
    for row in rows {
        let [_, file, _, arguments, _] = row.split('`').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let command = format!("generate {arguments} --seed 1 -o {file}");
        sandbox.swarmshop(&command.split(' ').collect::<Vec<_>>()).exits(0);
        let shipped = fs::read_to_string(repository(&format!("instances/{file}"))).unwrap();
        assert!(sandbox.read(file) == shipped, "{file} differs");

        let (name, _) = file.split_once('.').unwrap();
        let [built_in, read] =
            [name, file].map(|shop| sandbox.swarmshop(&["convert", shop, "-"]).exits(0));
        assert!(built_in.stdout == read.stdout, "`{name}` is not {file}");
    }
}

#[test]
fn a_fresh_seed_is_reported_and_repeats_its_shop() {
    let sandbox = Sandbox::new();
    let first = sandbox.swarmshop(&["generate", "job-shop"]).exits(0);
    let seed = first.stderr.trim().strip_prefix("seed ").unwrap();
    assert!(first.stdout.starts_with("20 10\n"));
    assert_eq!(sandbox.swarmshop(&["generate", "job-shop", "--seed", seed]).stdout, first.stdout);
}

#[test]
fn sizes_that_make_no_sense_are_refused() {
    for (command, cause) in [
        ("generate --jobs 0", "--jobs"),
        ("generate job-shop --stages 3", "does not apply to `job-shop`"),
        ("generate hybrid-flow --machines 2 --stages 3", "cannot fill 3 stages"),
        ("generate --jobs 1000000 --machines 1000", "too large"),
    ] {
        Sandbox::new().swarmshop(&command.split(' ').collect::<Vec<_>>()).exits(2).notes(cause);
    }
}
