//! The keys that send commands.

use super::*;
use crate::error::Error;
use crate::pipeline::RunCommand;
use crate::run::SolverState;
use crate::run::inbox::InboxCommand;

fn sent(instruction: impl Into<InboxCommand>) -> [DashboardRequest; 1] {
    [DashboardRequest::Send(folder(1), instruction.into())]
}

fn set(assignment: &str) -> [DashboardRequest; 1] {
    sent(RunCommand::Set(vec![assignment.into()]))
}

#[test]
fn an_edited_parameter_is_sent_and_a_refused_edit_is_not_lost() {
    let mut viewer = Viewer::of(running(job_shop(6)));
    assert_eq!(viewer.requests("4⏎⌫⌫4q⏎"), set("pso.size=4q"));
    viewer
        .receive(DashboardUpdate::Answer(Err(Error::input("`4q` is no number").help("write one"))));
    viewer.shows("× `4q` is no number").shows("help: write one");
    assert_eq!(viewer.requests("⏎⌫0⏎"), set("pso.size=40"));
    viewer.receive(DashboardUpdate::Answer(Ok("pso.size is 40".into())));
    viewer.shows("✓ pso.size is 40").press("⏎5⎋").lacks("305");
}

#[test]
fn stopping_and_skipping_are_asked_about_first() {
    let mut viewer = Viewer::of(running(job_shop(6)));
    viewer.press("s").shows("Stop the run?").press("q").lacks("Stop the run?");
    assert_eq!(viewer.requests("sy"), sent(InboxCommand::Stop));
    viewer.press("4n").shows("End `islands` now?");
    assert_eq!(viewer.requests("y"), sent(RunCommand::Skip));
}

#[test]
fn the_only_rule_fires_at_once_and_of_several_one_is_chosen() {
    let mut snapshot = running(job_shop(6));
    let mut viewer = Viewer::of(snapshot.clone());
    assert_eq!(viewer.requests("4f"), sent(RunCommand::Fire("shake".into())));
    let rules = &mut snapshot.status.progress.phases[2].rules;
    rules.push(crate::pipeline::TriggerProgress { name: "restart".into(), ..Default::default() });
    viewer.update(snapshot);
    viewer.press("f").shows("Choose the rule");
    assert_eq!(viewer.requests("↓f"), sent(RunCommand::Fire("restart".into())));
}

#[test]
fn p_does_what_the_run_s_state_calls_for() {
    let after_p = |state| {
        let mut snapshot = running(job_shop(6));
        snapshot.status.state = state;
        Viewer::of(snapshot).requests("p")
    };
    assert_eq!(after_p(SolverState::Running), sent(RunCommand::Pause));
    assert_eq!(after_p(SolverState::Paused), sent(RunCommand::Resume(Default::default())));
    assert_eq!(after_p(SolverState::Dead), [DashboardRequest::Resume(folder(1))]);
    assert_eq!(Viewer::of(troubled()).requests("r"), sent(RunCommand::Reload));
}

#[test]
fn a_finished_run_takes_no_commands_and_says_how_to_go_on() {
    for keys in ["p", "r", "s", "4n", "4⏎⏎"] {
        Viewer::of(finished()).press(keys).shows("swarmshop resume pumps-1");
    }
}

#[test]
fn ctrl_c_leaves_from_anywhere() {
    tour(Viewer::of, |_, viewer| {
        assert_eq!(
            viewer.dashboard.handle(KeyPress::Interrupt),
            Some(DashboardRequest::Leave(DashboardExit::Interrupted))
        );
    });
}
