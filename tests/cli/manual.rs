//! Runs every `swarmshop` command of the README, the reference pages and `--help`.
//!
//! A search gets a small budget in place of its own, and the files that a page takes for granted
//! are there. The tutorials, whose output is checked too, have their own tests.

use std::fs;

use rayon::prelude::*;

use crate::support::{Sandbox, blocks, repository};
use crate::tutorial::FOLLOWED;

const FURNITURE: &str = r#"
    swarmshop library sample.fjs | tee mk10.fjs > shop.fjs
    swarmshop library flexible-small.fjs > SHOP
    swarmshop library machine-shop-small.toml > shop.toml
    swarmshop library pso.rhai > mine.rhai
    swarmshop run shop.toml --evaluations 50 --dir first -o plan.json -o plan.xlsx
    swarmshop template --example orders.xlsx
    echo 'scenario("Nothing happens");' > questions.rhai
    printf 'shops = ["sample"]\nconfigs = ["pso", "tabu"]\nstop.evaluations = 50' > compare.toml
    mkdir -p studies/race-pso/tuned .local/share/bash-completion/completions .config/fish/completions
    swarmshop library pso.toml > studies/race-pso/tuned/pso-tuned.toml
"#;

/// Ends the runs that a page leaves going, even if it fails.
struct Furnished(Sandbox);

impl Furnished {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        sandbox.sh(&format!("set -e; {FURNITURE}")).exits(0);
        Self(sandbox)
    }

    fn perform(&self, line: &str) {
        let ran = self.0.sh(&shortened(line));
        assert_eq!(ran.code, Some(0), "`{line}`\n{ran}");
    }
}

impl Drop for Furnished {
    fn drop(&mut self) {
        self.0.sh("for run in runs/*; do swarmshop stop $run; done");
    }
}

/// The same command, done in a moment.
fn shortened(line: &str) -> String {
    let mut words = Vec::from_iter(line.split(" #").next().unwrap().split_whitespace());
    // These have ignored tests of their own, with Slurm, GNU parallel and the public instances.
    if ["--slurm", "parallel", "--instances"].iter().any(|word| words.contains(word)) {
        return usage_only(&line[line.find("swarmshop").unwrap()..].replace("{}", "1"));
    }
    let has_limit = words.contains(&"--time");
    match words[..] {
        _ if words.contains(&"--detach") => {}
        // It needs a terminal, and has tests of its own there.
        ["swarmshop", "edit", ..] => return usage_only(line),
        ["swarmshop", "attach", ..] => return format!("timeout 0.5 {line}\n(($? % 124 == 0))"),
        ["swarmshop", "resume", ..] if !has_limit => {}
        ["swarmshop", "run" | "resume" | "fork" | "whatif" | "promise" | "remedy" | "risk", ..] => {
            if let Some(at) = words.iter().position(|it| ["--time", "--evaluations"].contains(it)) {
                words.drain(at..at + 2);
            }
            words.extend(["--evaluations", "1000"]);
        }
        _ => {}
    }
    words.join(" ")
}

/// A command that fails if a flag or a value of `line` is unknown, and does nothing.
fn usage_only(line: &str) -> String {
    format!("{} --help", line.split(" #").next().unwrap().split(" -- ").next().unwrap())
}

fn pages() -> Vec<String> {
    let listed = ["docs", "docs/systems"].into_iter().flat_map(|folder| {
        let entries = fs::read_dir(repository(folder)).unwrap();
        entries.map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
    });
    let others = ["README.md", "instances/README.md"].map(String::from);
    listed.filter(|page| page.ends_with(".md")).chain(others).collect()
}

#[test]
fn every_command_in_a_block_works() {
    // These build, test or measure the project, and `.ci/run` does the first two.
    let is_for_developers =
        |line: &str| ["cargo ", "pip ", "benches/"].iter().any(|it| line.starts_with(it));
    let count = |page: &String| {
        let (mut furnished, mut count) = (None, 0);
        for (heading, body) in blocks(page) {
            let commands = body.lines().filter_map(|line| match &*heading {
                "sh" => Some(line).filter(|line| !line.is_empty() && !is_for_developers(line)),
                "console" => line.strip_prefix("$ "),
                _ => None,
            });
            for command in commands {
                furnished.get_or_insert_with(Furnished::new).perform(command);
                count += 1;
            }
            if let Some((_, path)) = heading.split_once(' ') {
                furnished
                    .get_or_insert_with(Furnished::new)
                    .0
                    .write(path, body.replace("20_000", "50"));
            }
        }
        count
    };
    let pages = pages();
    let others = pages.par_iter().filter(|page| !FOLLOWED.contains(&page.as_str()));
    assert!(others.map(count).sum::<usize>() > 50);
}

#[test]
fn every_command_within_a_sentence_has_real_flags() {
    let (sandbox, mut count) = (Sandbox::new(), 0);
    for page in pages() {
        let text = fs::read_to_string(repository(&page)).unwrap();
        let spans =
            text.split("```").step_by(2).flat_map(|prose| prose.split('`').skip(1).step_by(2));
        for span in
            spans.filter(|span| span.starts_with("swarmshop ") && !span.contains("ARGUMENTS"))
        {
            // The first line of a checkpoint only looks like a command.
            if span != "swarmshop checkpoint" {
                sandbox.sh(&usage_only(&span.replace('\n', " "))).exits(0);
                count += 1;
            }
        }
    }
    assert!(count > 20);
}

#[test]
fn every_command_has_examples_that_work() {
    let furnished = Furnished::new();
    let overview = furnished.0.swarmshop(&["--help"]).exits(0).stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    // A run that has no phase left, or has stopped, cannot be steered any more.
    let mut names = Vec::from_iter(names.filter(|name| *name != "help"));
    names.sort_by_key(|name| ["skip", "stop"].iter().position(|last| last == name));
    assert!(names.len() > 20);
    for name in names {
        let help = furnished.0.swarmshop(&[name, "--help"]).exits(0).stdout;
        let (_, examples) = help.split_once("Examples:\n").expect(name);
        examples.lines().for_each(|line| furnished.perform(line.trim()));
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
        String::from_iter(kept).trim().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        let path = std::path::PathBuf::from(repository(&page));
        let text = fs::read_to_string(&path).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(target.exists() && (heading.is_empty() || has_heading()), "{page}: {link}");
        }
    }
}
