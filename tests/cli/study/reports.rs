//! The analysis of a study, and the files that it is written to.

use super::SMALL;
use crate::support::Sandbox;

#[test]
fn a_study_ends_with_a_verdict_and_writes_every_form() {
    let sandbox = Sandbox::with_study(SMALL);
    let forms = ["r.html", "r.md", "r.tex", "r.txt", "r.json", "r.csv"];
    let flags = Vec::from_iter(forms.iter().flat_map(|name| ["-o", name]));
    let ran = sandbox.study(&flags).exits(0).prints("Too few shops").prints("Too few seeds");
    assert!(ran.stdout.lines().last().unwrap().starts_with("Across 2 shops, "), "{ran}");
    for name in &forms[..5] {
        assert!(sandbox.read(name).contains("is not significantly different from"), "{name}");
    }
    assert_eq!(sandbox.study(&["--json"]).json()["report"], sandbox.read_json("r.json"));

    let runs = sandbox.csv("out/runs.csv");
    assert_eq!(sandbox.csv("r.csv").len(), 4);
    for line in sandbox.csv("r.csv") {
        let own =
            runs.iter().filter(|run| ["shop", "config"].iter().all(|&key| run[key] == line[key]));
        let sum: f64 = own.map(|run| run["objective"].parse::<f64>().unwrap()).sum();
        assert_eq!(line["mean"].parse(), Ok(sum / 2.0));
    }
}

#[test]
fn another_solver_is_added_by_the_file_or_by_a_flag() {
    let sandbox = Sandbox::with_study(&format!("{SMALL}\n[analysis]\nadd = ['one.csv']"));
    sandbox.write("one.csv", "shop,makespan\nsample,1\njob-shop-small,1\n");
    sandbox.write("two.csv", "shop,config,objective\nsample,'=1+1,9999\n");
    let ran = sandbox.study(&["--add", "two.csv", "--baseline", "one", "--json"]).exits(0);
    let pairs = ran.json()["report"]["pairs"].as_array().unwrap().clone();
    assert!(pairs.iter().all(|pair| pair["config"] == "one" && pair["behind"] == 0), "{ran}");
    assert_eq!((pairs.len(), pairs[2]["against"].as_str()), (3, Some("=1+1")));
}

#[test]
fn a_bad_request_is_refused_before_any_run() {
    let bounds = "file,upper\nsample,1\n";
    for (more, flags, message) in [
        ("", &["-o", "r.pdf"][..], "cannot tell what to write to `r.pdf`"),
        ("", &["-o", "out/runs.csv"], "is the study's own file"),
        ("bounds = 'b.csv'", &["-o", "b.csv"], "is an input"),
        ("", &["--baseline", "mien"], "did you mean `mine`?"),
        ("", &["--add", "b.csv"], "there is no column `objective`"),
        ("analysis.level = 5", &[], "`level` must be above 0"),
        ("analysis.target = 'near'", &[], "`target` must be a number"),
        ("analysis.target.smaple = 3", &[], "did you mean `sample`?"),
        ("analysis.curves = 'second'", &[], "did you mean `seconds`?"),
    ] {
        let sandbox = Sandbox::with_study(&format!("{SMALL}\n{more}"));
        sandbox.write("b.csv", bounds);
        sandbox.study(flags).exits(2).notes(message);
        assert!(!sandbox.path("out/runs.csv").exists());
        assert_eq!(sandbox.read("b.csv"), bounds);
    }
}
