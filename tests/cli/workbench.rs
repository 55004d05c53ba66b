//! `new`, `library` and `check`.

use std::fs;

use crate::support::{Sandbox, repository};

/// The names of the files in a folder of the repository.
pub fn shipped(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(repository(folder)).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.retain(|name| name != "README.md" && name.contains('.'));
    names.sort();
    names
}

fn schedule(sandbox: &Sandbox, config: &str) -> serde_json::Value {
    let limits = ["--evaluations", "150", "--seed", "1", "--threads", "1", "--json"];
    let arguments = [&["run", "flexible-small", "-c", config][..], &limits].concat();
    sandbox.swarmshop(&arguments).exits(0).json()["operations"].take()
}

#[test]
fn a_new_strategy_runs_as_it_is_and_with_every_commented_line() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["new", "ideas/mine"]).exits(0).prints("run sample -c ideas/mine/mine.toml");
    assert_eq!(schedule(&sandbox, "ideas/mine/mine.toml").as_array().unwrap().len(), 24);

    let config = sandbox.read("ideas/mine/mine.toml");
    let schema = config.lines().next().unwrap().strip_prefix("#:schema ").unwrap();
    assert_eq!(sandbox.read_json(&format!("ideas/mine/{schema}"))["title"], "swarmshop config");
    let is_toml = |line: &&str| line.contains(" = ") || line.starts_with("[[");
    let lines = config.lines().map(|line| line.strip_prefix("# ").filter(is_toml).unwrap_or(line));
    sandbox.write("ideas/mine/all.toml", Vec::from_iter(lines).join("\n"));
    sandbox
        .swarmshop(&["check", "ideas/mine/all.toml"])
        .exits(0)
        .prints("rule shake")
        .prints("phase tabu");
}

#[test]
fn a_newcomers_slips_lead_to_their_own_files() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["new", "sixth"]).exits(0);
    sandbox.swarmshop(&["run", "-c", "sixth"]).exits(2).notes("write `sixth/sixth.toml`");
    let set = ["run", "-c", "sixth/sixth.toml", "--set", "sixth.size=0"];
    sandbox.swarmshop(&set).exits(2).notes("--set:1:12: the size of a swarm");
    assert!(!sandbox.path("runs").exists());

    sandbox.write("sixth/slip.toml", "[[phase]]\nscript = 'sixht'");
    sandbox.swarmshop(&["check", "sixth/slip.toml"]).exits(2).notes("did you mean `sixth`?");
    sandbox.write("sixth/slip.toml", "[[phase]]\nscript = 'sixth'\nparams = { size = 0 }");
    sandbox.swarmshop(&["check", "sixth/slip.toml"]).exits(2).notes("slip.toml:3:19: the size");
}

#[test]
fn a_copy_of_any_config_uses_only_its_own_files_and_runs_like_the_original() {
    let sandbox = Sandbox::new();
    for file in shipped("configs") {
        let name = file.trim_end_matches(".toml");
        sandbox.swarmshop(&["new", &format!("{name}/mine"), "--from", name]).exits(0);
        let copy = format!("{name}/mine/mine.toml");
        let checked = sandbox.swarmshop(&["check", &copy]).exits(0);
        assert!(!checked.stdout.contains("<built-in>"), "{checked}");
        assert_eq!(schedule(&sandbox, &copy), schedule(&sandbox, name), "{name}");
    }
}

#[test]
fn a_copy_of_ones_own_config_keeps_its_layout() {
    let sandbox = Sandbox::new();
    sandbox.write("old/a.toml", "#:schema x\n[[phase]]\nscript = 'parts/one.rhai'");
    sandbox
        .write("old/parts/one.rhai", "import \"two\" as two; fn step(run, p) { two::go_on(run) }");
    sandbox.write("old/parts/two.rhai", "fn go_on(run) { run.swarm(5); }");
    sandbox.swarmshop(&["new", "b", "--from", "old/a.toml"]).exits(0);
    sandbox.swarmshop(&["check", "b/b.toml"]).exits(0).prints("b/parts/two.rhai");
    assert_eq!(sandbox.read("b/b.toml").matches("#:schema").count(), 1);

    sandbox.write("other/c.toml", "[[phase]]\nscript = '../old/parts/one.rhai'");
    sandbox.swarmshop(&["new", "d", "--from", "other/c.toml"]).exits(2).notes("lies outside");
    assert!(!sandbox.path("d").exists());
}

#[test]
fn new_overwrites_nothing_and_refuses_what_cannot_be_a_name() {
    let sandbox = Sandbox::new();
    sandbox.write("mine/mine.rhai", "my work");
    sandbox.swarmshop(&["new", "mine"]).exits(2).notes("exists already");
    assert_eq!(sandbox.read("mine/mine.rhai"), "my work");
    assert_eq!(fs::read_dir(sandbox.path("mine")).unwrap().count(), 1);
    for name in ["a.toml", "a\"b", "..", "."] {
        sandbox.swarmshop(&["new", name]).exits(2).notes("cannot be the name");
    }
    sandbox.swarmshop(&["new", "b", "--from", "tabo"]).exits(2).notes("did you mean `tabu`?");
}

#[test]
fn every_shipped_file_is_built_in_described_and_sound() {
    let sandbox = Sandbox::new();
    let listing = sandbox.swarmshop(&["library"]).exits(0).stdout;
    for folder in ["configs", "scripts", "instances"] {
        let paths = Vec::from_iter(
            shipped(folder).iter().map(|file| repository(&format!("{folder}/{file}"))),
        );
        for (file, path) in shipped(folder).iter().zip(&paths) {
            let (name, extension) = file.split_once('.').unwrap();
            assert!(listing.contains(&format!("\n  {name} ")), "{file} is not listed");
            if extension == "xlsx" {
                continue;
            }
            let text = fs::read_to_string(path).unwrap();
            assert_eq!(sandbox.swarmshop(&["library", file]).exits(0).stdout, text);
            let is_described =
                text.starts_with("//! ") || text.lines().any(|it| it.starts_with("about = "));
            assert!(is_described || folder == "instances", "{file} does not say what it is");
        }
        sandbox
            .command(&["check"])
            .args(paths)
            .output()
            .map(crate::support::Ran::from)
            .unwrap()
            .exits(0);
    }
}

#[test]
fn a_name_is_described_as_a_config_and_as_a_script() {
    let sandbox = Sandbox::new();
    let described = sandbox
        .swarmshop(&["library", "tabu"])
        .exits(0)
        .prints("tabu.toml: ")
        .prints("tabu.rhai: ");
    let thrift = described.stdout.lines().find(|line| line.contains("thrift = 0.5"));
    assert!(thrift.is_some_and(|line| line.contains("work that it adds")), "{described}");
    sandbox.swarmshop(&["library", "sample"]).exits(0).prints("300 operations");
    sandbox.swarmshop(&["library", "shak"]).exits(2).notes("did you mean `shake`?");
}

#[test]
fn check_tells_the_kinds_apart_and_says_what_each_holds() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "c.toml",
        "[[phase]]\nscript = 'pso'\nrules = [{ when = 'stall > 3', apply = 'r' }]",
    );
    sandbox.write(
        "r.rhai",
        "fn params() {\n#{\n// above\nb: 1, // behind\na: \"jobs\",\n}\n}\nfn apply(run, p) {}",
    );
    let checked = sandbox.swarmshop(&["check", "machine-shop-small", "c.toml", "r.rhai"]).exits(0);
    insta::assert_snapshot!(checked.stdout);
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn check_goes_on_after_a_fault_and_exits_with_2() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", "[[phase]]\nscript = 'pso'\nparams = { inerta = 1 }");
    sandbox.write("torn.toml", "[[phase]\nscript = 'pso'");
    sandbox.write("s.rhai", "fn step(run, p) {\n  run.swarm(3).lader\n}");
    sandbox.write("r.rhai", "fn params() { #{ n: \"2*job\" } }\nfn apply(run, p) {}");
    sandbox.write("shop.toml", "machines = []\njobz = []");
    (sandbox.swarmshop(&[
        "check",
        "c.toml",
        "torn.toml",
        "s.rhai",
        "r.rhai",
        "shop.toml",
        "defalt",
        "pso",
    ]))
    .exits(2)
    .notes("c.toml:3:12")
    .notes("did you mean `inertia`?")
    .notes("torn.toml:1:")
    .notes("s.rhai:2:16")
    .notes("did you mean `leader`?")
    .notes("r.rhai:1:24")
    .notes("shop.toml:2:1")
    .notes("did you mean `default`?")
    .prints("pso is sound");
}

#[test]
fn a_config_is_checked_on_the_shop_that_is_given() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", "[[phase]]\nscript = 'pso'\nwhen = 'jobs < 10'");
    sandbox.swarmshop(&["check", "c.toml"]).exits(2).notes("is false for this shop");
    sandbox.swarmshop(&["check", "c.toml", "--shop", "flexible-small"]).exits(0);
}

#[test]
fn a_script_that_hoards_is_ended_at_its_line_and_its_best_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", "[[phase]]\nscript = 'hoard'");
    let start = "fn start(run, p) { this.all = []; this.s = run.swarm(100); }";
    // A little in each step, and all in one call.
    for step in ["this.all.push(this.s.x + 1);", "loop { this.all.push(this.s.x + 1); }"] {
        sandbox.write("hoard.rhai", format!("{start}\nfn step(run, p) {{ {step} }}"));
        let mut command =
            sandbox.command(&["run", "-c", "c.toml", "--iterations", "4000", "--json"]);
        let ran: crate::support::Ran =
            command.env("SWARMSHOP_MEMORY", "100").output().unwrap().into();
        let ran = ran.exits(1).notes("hoard.rhai:2:").notes("more than 100 MB");
        assert_eq!(ran.json()["operations"].as_array().unwrap().len(), 300);
    }
}
