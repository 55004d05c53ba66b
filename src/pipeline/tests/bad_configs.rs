//! One bad config or override for each message. All are refused before the run.

use super::*;

/// Each message with its remedy, one to a line.
fn refusals(trials: impl IntoIterator<Item = TestRun>) -> String {
    Vec::from_iter(trials.into_iter().map(|trial| trial.refusal())).join("\n")
}

#[test]
fn of_the_config() {
    let with_phase = |top: &str| TestRun::of(&format!("{top}\n[[phase]]\nscript = 'pso'"));
    let configs =
        ["", "[phase]\nscript = 'pso'", "[[phase]]\nname = 'a'", "[[phase]]\nscript = 'psso'"];
    let tops = [
        "about = ",
        "format = 2",
        "objectve = 'makespan'",
        "about = 3",
        "about = 2027-01-01",
        "objective = 'makespan, 2*flowtme'",
        "objective = 'progress * makespan'",
        "objective = 'makespan, 3'",
        "objective = 'makespan,'",
        "objective = 'makespan / 0'",
        "stop = { seconds = 3 }",
        "stop = { time = '3 sek' }",
        "stop = { time = -1 }",
        "stop = { iterations = -1 }",
        "stop = { target = inf }",
    ];
    insta::assert_snapshot!(refusals(
        configs.map(TestRun::of).into_iter().chain(tops.map(with_phase))
    ));
}

#[test]
fn of_a_phase() {
    let in_phase = |lines: &str| TestRun::of(&format!("[[phase]]\nscript = 'pso'\n{lines}"));
    let lines = [
        "param = {}",
        "name = 'a.b'",
        "params = { size = 30, inerta = 0.7 }",
        "params = { size = true }",
        "params = { decoding = 1 }",
        "params = { inertia = '0.9 - 0.5*progres' }",
        "params = { inertia = '0.9 - ' }",
        "params = { inertia = 'makespan' }",
        "params = { inertia = '1/iteration' }",
        "when = 'jobs'",
        "when = 'jobs > 99'",
        "until = { stal = 3 }",
        "until = { share = 30 }",
        "until = { share = 1 }\n[[phase]]\nscript = 'pso'",
        "until = { share = 0.6 }\n[[phase]]\nscript = 'pso'\nuntil = { share = 0.6 }",
        "rules = ['shake']",
        "rules = [{ apply = 'shake' }]",
        "rules = [{ when = true, apply = 'pso' }]",
        "rules = [{ when = true, apply = 'shake', params = { etta = 1 } }]",
        "[[phase]]\nscript = 'shake'",
        "[[phase]]\nscript = 'lost.rhai'",
    ];
    insta::assert_snapshot!(refusals(lines.map(in_phase)));
}

#[test]
fn of_the_request() {
    let sets = [
        "pso.size",
        "size=40",
        "psi.size=40",
        "pso.sise=40",
        "pso.size=fourty",
        "pso.size=[1",
        "pso.untl.share=0.5",
        "pso.until.shar=0.5",
        "pso.script.x=1",
    ];
    let requests: [fn(&mut TestRun); 4] = [
        |trial| trial.request.config = "psoo".into(),
        |trial| trial.request.objective = Some("makespn".into()),
        |trial| trial.request.threads = Some(0),
        |trial| trial.request.limits.target = Some(f64::NAN),
    ];
    let sets = sets.map(|assignment| TestRun::pso().set(assignment));
    insta::assert_snapshot!(refusals(
        sets.into_iter().chain(requests.map(|r| TestRun::pso().with(r)))
    ));
}
