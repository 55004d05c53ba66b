//! A simulated shop floor that overruns, breaks down, clocks sloppily and takes new orders, and is
//! replanned from its export every day.

use std::fmt::Write;

use jiff::{ToSpan, civil};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::Value;

use crate::support::Sandbox;

const DAY: i64 = 1_440;
const PIECES: i64 = 10;
const MACHINES: [&str; 5] = ["Saw", "Lathe 1", "Lathe 2", "Mill", "Oven"];

/// Times are minutes since Monday began.
fn date(time: i64) -> String {
    (civil::datetime(2027, 1, 4, 0, 0, 0, 0) + time.minutes()).strftime("%F %R").to_string()
}

fn minutes(date: &Value) -> i64 {
    let date: civil::DateTime = date.as_str().unwrap().parse().unwrap();
    date.duration_since(civil::datetime(2027, 1, 4, 0, 0, 0, 0)).as_mins()
}

struct Step {
    order: usize,
    number: usize,
    centre: &'static str,
    minutes_each: i64,
    due: i64,
    /// Its machine, its start and its end, which may lie in the future.
    clocked: Option<(String, i64, i64)>,
    /// The machine and the start that the planner has pinned.
    pin: Option<(Value, Option<Value>)>,
}

impl Step {
    fn is_finished(&self, now: i64) -> bool {
        self.clocked.as_ref().is_some_and(|clocked| clocked.2 <= now)
    }

    fn is(&self, entry: &Value) -> bool {
        entry["job"] == format!("WO-{}", self.order) && entry["number"] == self.number
    }
}

struct Floor {
    sandbox: Sandbox,
    rng: Rng,
    /// Whether the shop has operators and a batch oven.
    is_whole: bool,
    /// Whether the export leaves out finished operations.
    is_open_only: bool,
    now: i64,
    steps: Vec<Step>,
    breakdowns: String,
}

impl Floor {
    fn take_order(&mut self) {
        let order = self.steps.last().map_or(1, |step| step.order + 1);
        let due = self.now + self.rng.random_range(2..6) * DAY;
        for place in 1..=self.rng.random_range(2..5) {
            let centre = *["Saw", "Turn", "Turn", "Mill", "Oven"].choose(&mut self.rng).unwrap();
            let (number, minutes_each) = (10 * place, self.rng.random_range(10..50));
            self.steps.push(Step {
                order,
                number,
                centre,
                minutes_each,
                due,
                clocked: None,
                pin: None,
            });
        }
    }

    fn break_down(&mut self) {
        let machine = MACHINES.choose(&mut self.rng).unwrap();
        let until = self.now + 60 * self.rng.random_range(2..40);
        writeln!(self.breakdowns, "{machine},{},{}", date(self.now), date(until)).unwrap();
    }

    fn export(&self) {
        let mut rows = "Work Order,Op Seq,Work Center,Qty,Setup Time (min),Run Time (min/pc),Due Date,Can Pause,\
                        Status,Actual Machine,Actual Start,Actual Finish,Qty Complete\n"
            .to_owned();
        for step in self.steps.iter().filter(|it| !(self.is_open_only && it.is_finished(self.now)))
        {
            let progress = match &step.clocked {
                None => "Open,,,,0".into(),
                Some((on, start, end)) if *end <= self.now => {
                    format!("Complete,{on},{},{},{PIECES}", date(*start), date(*end))
                }
                Some((on, start, end)) => {
                    format!(
                        "Started,{on},{},,{}",
                        date(*start),
                        PIECES * (self.now - start) / (end - start)
                    )
                }
            };
            let Step { order, number, centre, minutes_each, due, .. } = step;
            let (due, pauses) = (date(*due), if *centre == "Oven" { "no" } else { "yes" });
            writeln!(
                rows,
                "WO-{order},{number},{centre},{PIECES},20,{minutes_each},{due},{pauses},{progress}"
            )
            .unwrap();
        }
        self.sandbox.write("export/operations.csv", rows);
        self.sandbox.write("export/down.csv", format!("Machine,From,To\n{}", self.breakdowns));

        let mut machines = "Machine,Work Center,Shifts,Needs,Batch Capacity\n".to_owned();
        for machine in MACHINES {
            let centre = if machine.starts_with("Lathe") { "Turn" } else { "" };
            let rules = match machine {
                _ if !self.is_whole => ",",
                "Oven" => ",25",
                _ => "Operators,",
            };
            writeln!(machines, "{machine},{centre},Mon-Sat 06:00-22:00,{rules}").unwrap();
        }
        self.sandbox.write("export/machines.csv", machines);
        if self.is_whole {
            self.sandbox
                .write("export/people.csv", "Pool,Count,Shifts\nOperators,2,Mon-Sat 06:00-20:00");
            self.sandbox.write("export.reading.toml", "load = 'pieces'");
        }
    }

    /// Runs the command for the day's plan, and verifies that in the shop that goes with it.
    fn plan(&self, command: &str, day: i64) -> Value {
        self.export();
        let flags = format!("--evaluations 60 --seed {day} --threads 1 --json --dir day-{day}");
        let line = format!("SWARMSHOP_TODAY='{}' swarmshop {command} {flags}", date(self.now));
        let plan = self.sandbox.sh(&line).exits(0).json();
        self.sandbox
            .sh(&format!("swarmshop verify day-{day}/shop.json day-{day}/best.json"))
            .exits(0);
        plan
    }

    /// The planner pins the machine of one operation, or also its start.
    fn pin(&mut self, plan: &mut Value) {
        let entries = plan["operations"].as_array_mut().unwrap().iter_mut();
        let later = entries.filter(|entry| minutes(&entry["start_at"]) > self.now + DAY / 2);
        let Some(entry) = later.choose(&mut self.rng) else { return };
        let step = self.steps.iter_mut().find(|step| step.is(entry)).unwrap();
        if step.clocked.is_none() {
            let start = self.rng.random::<bool>().then(|| entry["start_at"].clone());
            entry["pinned"] = if start.is_some() { "yes" } else { "machine" }.into();
            step.pin = Some((entry["machine"].clone(), start));
        }
    }

    /// Follows the plan for a day, roughly.
    fn work(&mut self, plan: &Value) {
        let (until, rng) = (self.now + DAY, &mut self.rng);
        for entry in plan["operations"].as_array().unwrap() {
            let index = self.steps.iter().position(|step| step.is(entry)).unwrap();
            let (step, machine) = (&self.steps[index], entry["machine"].as_str().unwrap());
            let end_of = |other: &Step| other.clocked.as_ref().map_or(until, |clocked| clocked.2);
            let of_job = self.steps[..index].iter().filter(|other| other.order == step.order);
            let on_machine = (self.steps.iter())
                .filter(|other| other.clocked.as_ref().is_some_and(|clocked| clocked.0 == machine));
            // Now and then work starts too soon, or out of its order.
            let ready =
                of_job.chain(on_machine).map(end_of).max().filter(|_| rng.random_bool(0.85));
            let start = minutes(&entry["start_at"]).max(ready.unwrap_or(0)).max(self.now);
            if step.clocked.is_none() && start < until {
                let length = (20 + PIECES * step.minutes_each) * rng.random_range(80..220) / 100;
                self.steps[index].clocked = Some((machine.into(), start, start + length));
            }
        }
        self.now = until;
    }

    /// Counts the finished operations, the running ones and the pins that it has found in the plan.
    fn check(&mut self, plan: &Value, counts: &mut [usize; 3]) {
        let now = self.now;
        let open =
            Vec::from_iter(self.steps.iter().filter(|it| !it.is_finished(now)).map(|it| it.order));
        let [broken, oddities] =
            ["broken_pins", "oddities"].map(|key| plan["changes"][key].to_string());
        for step in &mut self.steps {
            let label = format!("WO-{} operation {}", step.order, step.number);
            let found = plan["operations"].as_array().unwrap().iter().find(|entry| step.is(entry));
            let is_exported =
                open.contains(&step.order) && !(self.is_open_only && step.is_finished(now));
            assert_eq!(found.is_some(), is_exported, "{label} at {}", date(now));
            let Some(entry) = found else { continue };
            match (&step.clocked, &mut step.pin) {
                (Some((machine, _, end)), _) if *end <= now => {
                    assert_eq!(
                        (&entry["machine"], minutes(&entry["end_at"])),
                        (&machine.as_str().into(), *end)
                    );
                    counts[0] += 1;
                }
                (Some((machine, ..)), _) => {
                    let may_leave = broken.contains(&label) || oddities.contains(&label);
                    assert!(entry["machine"] == *machine || may_leave, "{entry}");
                    assert!(minutes(&entry["end_at"]) >= now, "{entry}");
                    counts[1] += 1;
                }
                (None, Some((machine, start))) => {
                    start.take_if(|_| broken.contains(&label));
                    assert!(entry["machine"] == *machine && entry["pinned"].is_string(), "{entry}");
                    assert!(
                        start.as_ref().is_none_or(|start| entry["start_at"] == *start),
                        "{entry}"
                    );
                    counts[2] += 1;
                }
                (None, None) => assert!(minutes(&entry["start_at"]) >= now, "{entry}"),
            }
        }
    }
}

fn simulate(seed: u64, is_whole: bool, is_open_only: bool) {
    let (sandbox, rng, now) = (Sandbox::new(), Rng::seed_from_u64(seed), 11 * 60);
    let breakdowns = format!("Saw,{},{}\n", date(0), date(60));
    let mut floor = Floor { sandbox, rng, is_whole, is_open_only, now, steps: vec![], breakdowns };
    (0..8).for_each(|_| floor.take_order());
    let (mut plan, mut counts) = (floor.plan("run export", 0), [0; 3]);
    for day in 1..=20 {
        floor.pin(&mut plan);
        floor.sandbox.write("yesterday.json", plan.to_string());
        floor.work(&plan);
        (0..floor.rng.random_range(2..4)).for_each(|_| floor.take_order());
        if floor.rng.random_bool(0.4) {
            floor.break_down();
        }
        plan = floor.plan("replan export --plan yesterday.json", day);
        floor.check(&plan, &mut counts);
    }
    let [finished, running, pinned] = counts;
    assert!((finished > 0 || is_open_only) && running > 0 && pinned > 0, "{counts:?}");
}

#[test]
fn twenty_days_lose_no_finished_work_pin_or_order() {
    simulate(1, false, false);
}

#[test]
fn nor_do_twenty_exports_of_open_work_alone() {
    simulate(2, false, true);
}

#[test]
fn nor_do_twenty_days_with_people_and_batches() {
    simulate(3, true, false);
}
