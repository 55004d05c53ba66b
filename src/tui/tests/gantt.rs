//! Getting about in the Gantt screen.

use super::*;

fn gantt(snapshot: RunSnapshot) -> Viewer {
    let mut viewer = Viewer::of(snapshot);
    viewer.press("2");
    viewer
}

#[test]
fn zooming_and_panning_stay_within_the_schedule() {
    let mut viewer = gantt(running(job_shop(6)));
    viewer.press("←").lacks(" from ");
    viewer.press("+").shows("333 from 167").press("←").shows("333 from 84");
    viewer.press("←←←").shows("333 from 0").press("→→→→→→").shows("333 from 333");
    viewer.press(&"+".repeat(20)).shows("4 from ").press(&"-".repeat(8)).lacks(" from ");
}

#[test]
fn the_arrows_move_the_pick_along_a_machine_and_brackets_along_a_job() {
    let mut viewer = gantt(running(job_shop(6)));
    viewer.press("/j1⏎").shows("J1   operation 1 of 5   on M1").shows("from 0   to 30   work 30");
    viewer.press("←→").shows("J3   operation 1 of 5").shows("the machine, after J1 operation 1");
    viewer.press("←]").shows("J1   operation 2 of 5   on M2").shows("its job's operation 1");
    viewer.press("↑").shows("on M1").press("v").shows("By job").shows("[=");
}

#[test]
fn a_search_prefers_whole_names_and_takes_every_key_as_text() {
    let mut viewer = gantt(running(job_shop(30)));
    viewer.press("/q1⌫⌫j").shows("40 operations").press("3").shows("5 operations");
    viewer.press("⎋").lacks("operations").lacks("░");
    viewer.press("/M29⏎").shows("on M29").shows("M29 │");
    viewer.press("/zz⏎").shows("0 operations");
}

#[test]
fn the_critical_path_runs_from_the_start_to_the_makespan() {
    let mut viewer = gantt(running(job_shop(6)));
    viewer.press("cn").shows("critical path").shows("from 0 ").press("N").shows("to 666");
    viewer.press("⎋").shows("critical path").press("⎋").lacks("░");
}

#[test]
fn what_is_stressed_follows_a_new_best_schedule() {
    let mut late = running(dated_shop());
    let mut viewer = gantt(late.clone());
    viewer.press("t").shows("late jobs").lacks(" 40 operations");
    for placement in &mut std::sync::Arc::make_mut(late.best.as_mut().unwrap()).placements {
        (placement.start, placement.end) = (placement.start + 900, placement.end + 900);
    }
    viewer.update(late);
    viewer.shows(" 40 operations");
}

#[test]
fn a_huge_shop_shows_how_busy_it_is_and_then_its_bars() {
    let mut viewer = gantt(running(huge_shop()));
    insta::assert_snapshot!("gantt_huge_80x24", viewer.text());
    viewer.press("/J500⏎]]z").shows("J500   operation 3 of 100").shows("=J500=");
}

#[test]
fn the_pick_goes_through_a_batch_s_members_and_stays_above_the_resources() {
    let mut viewer = gantt(staffed());
    viewer.press("/oven⏎").shows("batch 70 of 100   shared with B").shows("which waits for B");
    viewer.press("→").shows("B   operation 2 of 3").shows("shared with A");
    viewer.press("↓↓↓↓").shows("on Plater").shows("waits for transport from Oven");
    viewer.press("/ann⏎").shows("4 operations").press("/d⏎").shows("waits for Ann, after C");
}

#[test]
fn the_load_leads_from_the_bottleneck_to_its_operations() {
    let mut viewer = gantt(finished());
    viewer
        .press("b")
        .shows("The bottleneck is")
        .shows("load on")
        .press("v")
        .shows("in the week from");
    viewer.press("⏎").shows("By machine").shows("operations").shows("waits for");
}
