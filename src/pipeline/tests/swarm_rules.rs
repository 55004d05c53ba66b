//! The swarms of the papers, and the rules and weight schedules that go with any swarm.

use super::*;

const SWARMS: [&str; 5] = ["pso", "mpso", "vnpso", "cmpso", "cmpso-em"];
const SINE: &str =
    "abs(sin(iteration/9)) * machine_flowtime + (1 - abs(sin(iteration/9))) * makespan";

fn config(name: &str, iterations: u64) -> TestRun {
    TestRun::of("").with(|trial| trial.request.config = name.into()).iterations(iterations)
}

/// A phase `my` of this script, under an objective whose bound it cannot reach.
fn swarm(script: &str) -> TestRun {
    let phase = format!("objective = 'flowtime'\n[[phase]]\nscript = '{script}'\nname = 'my'");
    TestRun::of(&phase).iterations(8)
}

/// Where the swarm has got to.
fn course(trial: TestRun) -> String {
    let ran = trial.run();
    format!("{:?} {:?}", ran.best().objective, ran.progress.plots)
}

#[test]
fn every_rule_and_weight_schedule_fits_every_swarm_and_changes_its_course() {
    for script in SWARMS {
        let plain = course(swarm(script));
        for rule in ["'shake', params.v_c = 0.1", "'restart'", "'reset'", "'elect'"] {
            let ruled = |when| format!("my.rules=[{{ when = '{when}', apply = {rule} }}]");
            assert_ne!(
                course(swarm(script).set(&ruled("iteration == 3"))),
                plain,
                "{script} {rule}"
            );
            assert_eq!(course(swarm(script).set(&ruled("iteration == 99"))), plain);
        }
        assert_ne!(course(swarm(script).set(&format!("my.objective={SINE}"))), plain, "{script}");
    }
}

#[test]
fn taking_a_papers_rule_or_weights_away_changes_its_run() {
    let fixed = "vnpso.objective=0.5*machine_flowtime + 0.5*flexibility*makespan";
    for (name, iterations, without) in [
        ("vnpso", 400, "vnpso.rules=[]"),
        ("vnpso", 20, fixed),
        ("mspso", 100, "vnpso.rules=[]"),
        ("mspso", 20, fixed),
        ("cmpso-em", 30, "cmpso-em.disturb=nothing"),
        ("cmpso-em", 5, "cmpso-em.adopt=false"),
        ("cmpso-em", 5, "cmpso-em.c3=0"),
        ("pso-d", 80, "cmpso.rules=[]"),
        ("mpso", 5, "mpso.club_size=1"),
    ] {
        let whole = || config(name, iterations);
        assert_ne!(course(whole().set(without)), course(whole()), "{name} {without}");
    }
}

#[test]
fn the_vote_function_changes_the_search() {
    let diversity = |trial: TestRun| {
        let mut plots =
            trial.file("mine.rhai", "fn one(votes, stall, limit) { 1 }").run().progress.plots;
        plots.retain(|(name, _)| name == "diversity");
        format!("{plots:?}")
    };
    let own = || swarm("cmpso-em").set("my.limit=3");
    let ruled = || {
        swarm("pso")
            .iterations(11)
            .set("my.rules=[{ when = 'true', apply = 'elect', params.limit = 1 }]")
    };
    for vote in ["equal", "mine::one"] {
        assert_ne!(diversity(own().set(&format!("my.vote={vote}"))), diversity(own()));
        assert_ne!(diversity(ruled().set(&format!("my.elect.vote={vote}"))), diversity(ruled()));
    }
}

#[test]
fn votes_decay_with_the_stall_down_to_one() {
    let script = "import \"votes\" as votes;
                  fn step(run, p) { for stall in [0, 20, 200] { print(votes::decaying(10, stall, 20)); } }";
    assert_eq!(TestRun::script(script).run().printed(), ["10", "4", "1"]);
}

#[test]
fn shake_kicks_only_dead_velocities_and_no_harder_than_it_may() {
    let script = "fn start(run, p) { this.swarm = run.swarm(30); this.swarm.v = 0.4 * this.swarm.order_keys; }
                  fn step(run, p) {
                      let v = this.swarm.v;
                      print(`${(v.slice(0, 60) == 0.4).mean()} ${round(100 * abs(v.slice(60, 120)).greatest())}`);
                  }";
    let trial = TestRun::script(script).set("my.rules=[{ when = 'true', apply = 'shake' }]");
    assert_eq!(trial.iterations(2).run().printed(), ["1.0 0", "1.0 25"]);
}

#[test]
fn mpso_has_the_papers_size_in_each_pair_of_swarms() {
    // Two of five machines for each of 60 operations: D = 60 + 120, and 10 + 2√D is 36.8.
    let of_a_step = |trial: TestRun| trial.run().progress.evaluations / 2;
    assert_eq!(of_a_step(config("mpso-single", 1)), 36);
    assert_eq!(of_a_step(config("mpso", 1).set("mpso.parts=2")), 36);
    assert_eq!(of_a_step(config("mpso", 1)), 36 * 15);
}

#[test]
fn the_limit_of_cmpso_em_decides_how_often_it_is_disturbed() {
    // Nothing improves on an objective that no schedule can change.
    let resets = |limit: u32| {
        let trial = swarm("cmpso-em").set("my.objective=0 * makespan").set("my.size=2");
        let ran = trial.set(&format!("my.limit={limit}")).iterations(25).run();
        ran.progress.plots.iter().find(|(name, _)| name == "resets").unwrap().1
    };
    assert_eq!([2, 5, 50].map(resets), [8.0, 4.0, 0.0]);
}

#[test]
fn a_member_of_the_electoral_swarm_takes_each_slice_from_a_nominee() {
    let script = r#"import "cmpso-em" as em;
        fn start(run, p) { this.swarm = run.swarm(6, #{ parts: 2 }); }
        fn as_given(votes, stall, limit) { votes }
        fn step(run, p) {
            let s = this.swarm;
            if run.iteration == 0 { return; }
            let members = em::elect(run, s, #{ vote: as_given, votes: 2, limit: 1, members: 40 });
            for slice in s.slices {
                let uses = [];
                for rank in 0..2 {
                    let differences = (slice * abs(members - s.top(2).row(rank))).row_sums();
                    uses.push((differences == 0).sum());
                }
                print([uses[0] > 0, uses[1] > 0, uses[0] + uses[1]]);
            }
        }"#;
    assert_eq!(TestRun::script(script).iterations(2).run().printed(), ["[true, true, 40.0]"; 2]);
}

#[test]
fn a_particle_of_the_cooperative_swarms_starts_from_neh() {
    let neh = TestRun::step("print(run.neh().makespan)").run().log.remove(0);
    let script = "fn start(run, p) {
        print(run.swarm(2, #{ encoding: \"job_permutation\", seeds: [run.neh()] }).objective.at(0, 0));
    }";
    assert_eq!(TestRun::script(script).run().printed(), [&neh]);
    for name in ["cmpso-em", "cmpso", "pso-d"] {
        assert!(config(name, 1).run().best().objective <= neh.parse().unwrap());
    }
}

#[test]
fn a_misused_swarm_is_an_error_that_says_what_is_wrong() {
    for (body, cause) in [
        (
            "run.swarm(5, #{ topology: \"rings\" })",
            "unknown topology `rings` | did you mean `ring`?",
        ),
        ("run.swarm(5, #{ parts: 0 })", "`parts` must be from 1 to 1000, not 0"),
        ("run.swarm(5, #{ seeds: [1] })", "`seeds` must be an array of solutions"),
        ("run.swarm(5, #{ drift: 1 })", "`drift` must be true or false"),
        ("run.elect(run.swarm(5, #{ parts: 3 }), [1], 1)", "votes for 3 sub-swarms, found 1"),
        ("run.swarm(5).top(6)", "the count must be from 1 to 5, not 6"),
        ("run.swarm(5).x.slice(3, 3)", "the slice's end must be from 4 to 120, not 3"),
        ("let m = run.swarm(5).x; m.beside(m.column_means().pick(1))", "has no row 1"),
    ] {
        let failure = TestRun::step(body).run().failure();
        assert!(failure.starts_with("my.rhai:2:") && failure.contains(cause), "{failure}");
    }
}
