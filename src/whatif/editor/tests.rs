//! Steps on a shop that can be worked by hand, and on random ones.

use std::path::Path;

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::*;
use crate::error::SourceText;
use crate::formats::parse_shop;
use crate::pipeline::Limits;
use crate::report::figures::moment;
use crate::report::testing::whole_plans;
use crate::shop::testing::{real_shop, schedule_of, seeded, shop_of};
use crate::shop::{MachineId, OperationId, Pin, verify};

/// On the lathe, in hours from Monday 06:00: A `[0, 4)`, B `[4, 6)`, C `[6, 25)` over the night.
/// A is then milled `[4, 6)`.
const SHOP: &str = r#"
start = "2027-01-04 06:00"
unit = "hour"
machines = [
  { name = "Lathe", shifts = ["Mon-Fri 06:00-14:00"] },
  { name = 'Spare "2" \ ${x}' },
  { name = "Mill" },
]
jobs = [
  { name = "A", due = 7, operations = [{ on = { Lathe = 4 } }, { on = { Mill = 2 } }] },
  { name = "B", due = 30, operations = [{ on = { Lathe = 2, 'Spare "2" \ ${x}' = 3 } }] },
  { name = "C", due = 9, operations = [{ on = { Lathe = 3 } }] },
]
"#;
const A: OperationId = OperationId::new(0);
const MILLING: OperationId = OperationId::new(1);
const B: OperationId = OperationId::new(2);
const C: OperationId = OperationId::new(3);

fn editor_of(shop: Shop, plan: Schedule) -> PlanEditor {
    let limits = Limits { evaluations: Some(300), ..Limits::default() };
    let request = RunRequest { limits, seed: Some(1), threads: Some(1), ..RunRequest::default() };
    PlanEditor::new(shop.into(), plan, request, Vec::new())
}

fn editor() -> PlanEditor {
    let shop = parse_shop(&SourceText::new("shop.toml", SHOP), None).unwrap();
    editor_of(shop, schedule_of(&[(0, 0, 0, 4), (1, 2, 4, 6), (2, 0, 4, 6), (3, 0, 6, 25)]))
}

fn starts(editor: &PlanEditor) -> [f64; 4] {
    [A, MILLING, B, C].map(|id| editor.shop().clock.in_units(editor.timeline().slot(id).start))
}

fn replan(editor: &mut PlanEditor) -> bool {
    editor.start_replanning().unwrap();
    loop {
        match editor.take_replanned() {
            Some(is_new) => return is_new.unwrap(),
            None => std::thread::sleep(std::time::Duration::from_millis(1)),
        }
    }
}

#[test]
fn a_move_swaps_two_operations_and_says_who_is_late_for_it() {
    let mut editor = editor();
    editor.move_later(A).unwrap();
    assert_eq!(starts(&editor), [2.0, 6.0, 0.0, 6.0]);
    let changes = &editor.version().changes;
    assert_eq!(changes.delays, [Some(2), Some(-4), Some(0)]);
    assert_eq!(changes.moved.len(), 3);
    assert_eq!(changes.newly_late, [editor.shop()[A].job]);
    assert_eq!(editor.shop()[A].pin.start, Some(2));

    editor.move_earlier(A).unwrap();
    assert_eq!(starts(&editor), [0.0, 4.0, 4.0, 6.0]);
    editor.move_earlier(C).unwrap();
    assert_eq!(starts(&editor), [0.0, 4.0, 7.0, 4.0]);
    assert_eq!(editor.version().changes.saved, [editor.shop()[C].job]);
}

#[test]
fn a_move_that_cannot_be_made_says_why_and_changes_nothing() {
    let mut editor = editor();
    editor.toggle_pin(A).unwrap();
    let refusals = [
        (editor.move_earlier(MILLING), "it waits for A/1"),
        (editor.move_earlier(A), "the first working time"),
        (editor.move_earlier(B), "A/1 is pinned at Mon 4 Jan 06:00"),
        (editor.move_to(B, "07:00"), "A/1 is pinned at Mon 4 Jan 06:00"),
        (editor.move_to(B, "2027-01-01 07:00"), "before now"),
        (editor.move_to(B, "soon"), "`soon` is not a time"),
        (editor.change_hours(PeriodKind::Down, ["Lath", "08:00", "1h"], 0), "is named `Lath`"),
        (editor.change_hours(PeriodKind::Down, ["Lathe", "08:00", "07:00"], 0), "ends before"),
    ];
    for (refusal, cause) in refusals {
        let error = refusal.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!((editor.versions().len(), starts(&editor)), (2, [0.0, 4.0, 4.0, 6.0]));
}

#[test]
fn other_work_takes_the_room_that_a_step_leaves() {
    let mut editor = editor();
    editor.move_to(A, "Mon 20:00").unwrap();
    assert_eq!(starts(&editor), [24.0, 28.0, 0.0, 2.0]);
    editor.undo();
    editor.move_to(A, "08:30").unwrap();
    assert_eq!(starts(&editor), [2.5, 6.5, 0.0, 6.5]);
    editor.undo();
    editor.move_to_machine(B, MachineId::new(1)).unwrap();
    assert_eq!(starts(&editor), [0.0, 4.0, 0.0, 4.0]);
    editor.undo();
    editor.change_hours(PeriodKind::Overtime, ["lathe", "14:00", "1h"], 0).unwrap();
    assert_eq!(editor.version().changes.saved, [editor.shop()[C].job]);
}

#[test]
fn no_machine_stands_idle_for_a_job_that_a_move_has_delayed() {
    let shop = shop_of(2, &[&[&[(0, 1)], &[(1, 1)]], &[&[(0, 9)]], &[&[(1, 5)]]]);
    let mut editor =
        editor_of(shop, schedule_of(&[(0, 0, 0, 1), (2, 0, 1, 10), (1, 1, 1, 2), (3, 1, 2, 7)]));
    editor.move_later(A).unwrap();
    assert_eq!(starts(&editor), [9.0, 10.0, 0.0, 0.0]);
    editor.undo();
    editor.move_earlier(B).unwrap();
    assert_eq!(starts(&editor), [9.0, 10.0, 0.0, 0.0]);
}

#[test]
fn work_that_the_plan_holds_back_stays_where_it_is() {
    let mut editor = editor();
    editor.move_to(MILLING, "+10h").unwrap();
    editor.toggle_pin(MILLING).unwrap();
    editor.move_earlier(C).unwrap();
    assert_eq!((starts(&editor)[1], editor.shop()[MILLING].pin), (14.0, Pin::default()));
    editor.move_earlier(MILLING).unwrap();
    assert_eq!(starts(&editor)[1], 4.0);
}

#[test]
fn times_are_read_as_planners_type_them() {
    let (editor, wednesday_of_the_second_week) = (editor(), 9.0 * 24.0);
    let shop = editor.shop();
    for (typed, meant) in [
        ("7:30", "Wed 13 Jan 07:30"),
        ("tue 14:00", "Tue 12 Jan 14:00"),
        ("Saturday", "Sat 16 Jan 00:00"),
        ("5 jan 10:00", "Tue 5 Jan 10:00"),
        ("Tue 5 Jan 10:00", "Tue 5 Jan 10:00"),
        ("2027-02-01 06:00", "Mon 1 Feb 06:00"),
        ("Fri 14 Jan 2028 06:00:00", "Fri 14 Jan 2028 06:00"),
        ("-1d2h", "Tue 12 Jan 04:00"),
    ] {
        let hours = times::read(shop, typed, wednesday_of_the_second_week).unwrap();
        let clock = crate::shop::Clock { ticks_per_unit: 2, ..shop.clock };
        assert_eq!(moment(&clock, (2.0 * hours) as i64), meant, "{typed}");
    }
    assert_eq!(times::period(shop, "Tue 06:00", "Wed", 0.0).unwrap(), [24.0, 66.0]);
    for typed in ["", "14", "25:00", "Wed 5 Jan", "3 Jan", "2072-01-05", "+2", "+99999999999d"] {
        assert!(times::read(shop, typed, 0.0).is_err(), "{typed}");
    }
}

#[test]
fn the_solver_keeps_the_pins_and_its_plan_can_be_undone() {
    let mut editor = editor();
    editor.move_to(A, "09:00").unwrap();
    let by_hand = starts(&editor);
    assert!(replan(&mut editor));
    assert_eq!(starts(&editor), [3.0, 7.0, 7.0, 0.0]);
    assert!(!replan(&mut editor));
    assert!(editor.undo().unwrap().contains("solver") && starts(&editor) == by_hand);
    assert!(editor.redo().is_some() && editor.redo().is_none());
}

#[test]
fn the_script_has_the_last_pins_and_keeps_names_as_text() {
    let mut editor = editor();
    editor.move_later(B).unwrap();
    editor.move_to_machine(B, MachineId::new(1)).unwrap();
    editor.change_hours(PeriodKind::Down, ["Mill", "10:00", "90m"], 0).unwrap();
    let script = editor.script();
    let statements = Vec::from_iter(script.lines().filter(|line| line.starts_with("s.")));
    assert_eq!(
        statements,
        [
            r#"s.down("Mill", "2027-01-04 10:00", "2027-01-04 11:30");"#,
            r#"s.pin("B", "1", #{ machine: "Spare \"2\" \\ ${x}" });"#
        ]
    );
}

#[test]
fn a_plan_is_saved_with_its_shop_once_the_hours_have_changed() {
    let (mut editor, folder) = (editor(), tempfile::tempdir().unwrap());
    let [plan, shop] = ["plan.json", "plan.shop.toml"].map(|name| folder.path().join(name));
    editor.move_later(A).unwrap();
    editor.save(&folder.path().join("chart.svg")).unwrap();
    assert!(editor.has_unsaved_steps());
    editor.save(&plan).unwrap();
    assert!(!editor.has_unsaved_steps() && !shop.exists());

    editor.undo();
    editor.change_hours(PeriodKind::Down, ["all", "07:00", "1h"], 0).unwrap();
    assert!(editor.has_unsaved_steps());
    assert_eq!(editor.replaced_by(&plan).unwrap(), [plan.as_path()]);
    assert!(editor.save(&plan).unwrap().contains("plan.shop.toml") && shop.exists());
    assert!(editor.replaced_by(Path::new("plan.doc")).is_err());
    editor.inputs.push(plan.clone());
    assert!(editor.save(&plan).unwrap_err().to_string().contains("is an input"));
}

#[test]
fn every_step_on_any_shop_gives_a_valid_plan_and_keeps_the_other_pins() {
    let plain = seeded(20).filter_map(|mut rng| {
        let shop = real_shop(&mut rng);
        let options = crate::Options::default().evaluations(1).seed(1).threads(1);
        Some((shop.clone(), crate::solve(&shop, &options).ok()?.schedule))
    });
    let (mut taken, mut rng) = ([0; 6], seeded(1).next().unwrap());
    for (shop, plan) in plain.chain(whole_plans(60)) {
        let mut editor = editor_of(shop, plan);
        for _ in 0..8 {
            let (shop, before) = (Arc::clone(editor.shop()), Arc::clone(editor.timeline()));
            let (id, kind) =
                (shop.operation_ids().choose(&mut rng).unwrap(), rng.random_range(0..6));
            let (machine, start) =
                (shop[id].on.iter().choose(&mut rng).unwrap().machine, before.slot(id).start);
            let typed = format!("{:+}m", rng.random_range(-9..20));
            let step = match kind {
                0 => editor.move_earlier(id),
                1 => editor.move_later(id),
                2 => editor.move_to(id, &typed),
                3 => editor.move_to_machine(id, machine),
                4 => editor.toggle_pin(id),
                _ => editor.change_hours(
                    PeriodKind::Down,
                    [&shop[machine].name, &typed, "5m"],
                    start,
                ),
            };
            if step.is_err() {
                assert!(Arc::ptr_eq(&before, editor.timeline()));
                continue;
            }
            taken[kind] += 1;
            let (edited, slot) = (editor.shop(), editor.timeline().slot(id));
            assert_eq!(verify(edited, &editor.version().plan.schedule), []);
            match kind {
                0 => assert!(slot.start < start),
                1 => assert!(slot.start > start),
                3 => assert_eq!(slot.machine, machine),
                4 => assert!(editor.version().changes.moved.is_empty()),
                _ => {}
            }
            let is_kept =
                |it: OperationId| shop[it].pin.start.is_none() || edited[it].pin.start.is_some();
            assert!(kind == 5 || shop.operation_ids().all(|other| other == id || is_kept(other)));
        }
    }
    assert!(taken.iter().all(|&count| count > 10), "{taken:?}");
}
