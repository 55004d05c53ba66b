use jiff::civil::date;
use rand::RngExt;
use unicode_width::UnicodeWidthStr;

use super::*;
use crate::shop::testing::{schedule_of, seeded, shop_of};
use crate::shop::{Calendar, Placement, SetupRule, Span, Ticks};
use crate::shop::{MachineId, OperationId};

/// One machine that runs a job in each of these spans.
fn one_machine(spans: &[(Ticks, Ticks)]) -> (Shop, Schedule) {
    let options: Vec<_> = spans.iter().map(|&(start, end)| [(0, end - start)]).collect();
    let routes: Vec<_> = options.iter().map(|on| [on.as_slice()]).collect();
    let shop = shop_of(1, &routes.iter().map(|route| route.as_slice()).collect::<Vec<_>>());
    let place = |(index, &(start, end))| Placement {
        operation: OperationId::new(index),
        machine: MachineId::new(0),
        start,
        end,
    };
    (shop, Schedule::new(spans.iter().enumerate().map(place).collect()))
}

/// The first lane's columns, of which there are at most 45.
fn lane((shop, schedule): &(Shop, Schedule), columns: usize) -> String {
    let gantt = TextGantt::new(shop, schedule, "M1 │".width() + columns);
    gantt.lanes[0].to_string().split_once('│').unwrap().1.into()
}

fn times((shop, schedule): &(Shop, Schedule), width: usize) -> String {
    let labels = TextGantt::new(shop, schedule, width).axis[1].to_string();
    labels.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn bars_carry_their_jobs_names_and_idle_time_is_blank() {
    let chart = one_machine(&[(0, 6), (6, 10), (14, 20)]);
    assert_eq!(lane(&chart, 20), "██J1██▒J2▒    ▓▓J3▓▓");
}

#[test]
fn neighbours_of_one_fill_and_colour_do_not_merge() {
    let (mut shop, schedule) = one_machine(&[(0, 4), (4, 8), (8, 12)]);
    shop.operations.iter_mut().for_each(|operation| operation.job = Default::default());
    assert_eq!(lane(&(shop, schedule), 12), "█J1█▒J1▒▓J1▓");
}

#[test]
fn a_label_at_a_bar_s_end_is_not_followed_by_a_solid_fill() {
    let chart = one_machine(&[(0, 4), (4, 8), (8, 11), (11, 15)]);
    assert_eq!(lane(&chart, 15), "█J1█▒J2▒▓J3▒J4▒");
}

#[test]
fn back_to_back_operations_show_no_gap_at_any_scale() {
    for mut rng in seeded(300) {
        let longest = [2, 10, 1_000][rng.random_range(0..3)];
        let mut end = 0;
        let count = rng.random_range(1..200);
        let next = |_| {
            let start = end;
            end += rng.random_range(1..longest);
            (start, end)
        };
        let chart = one_machine(&(0..count).map(next).collect::<Vec<_>>());
        let columns = rng.random_range(6..45);
        let lane = lane(&chart, columns);
        assert_eq!(lane.width(), columns, "{lane}");
        assert!(!lane.contains(' ') && !lane.contains(bars::BRIEF_WORK), "{lane}");
    }
}

#[test]
fn scattered_brief_work_is_seen_but_does_not_look_busy() {
    let spans: Vec<_> = (0..100).map(|index| (index * 10 + 9, index * 10 + 10)).collect();
    assert_eq!(lane(&one_machine(&spans[..20]), 10), bars::BRIEF_WORK.repeat(10));
    assert_eq!(lane(&one_machine(&spans), 10), "▁".repeat(10));
}

#[test]
fn setups_breaks_and_paused_work_have_marks_of_their_own() {
    let (mut shop, schedule) = one_machine(&[(0, 4), (6, 16), (20, 24)]);
    let down = vec![Span::new(9, 13), Span::new(16, 18)];
    shop.machines[0].calendar = Calendar::new(vec![], 100, vec![], down);
    shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 2 });
    let legend = TextGantt::new(&shop, &schedule, 28).legend;
    let legend: Vec<_> = legend.iter().map(Line::to_string).collect();
    assert_eq!(legend, ["» setup", "· not working", "╌ paused"]);
    assert_eq!(lane(&(shop, schedule), 24), "█J1█»»▒J2╌╌╌╌▒J2··»»▓J3▓");
}

#[test]
fn wide_and_unprintable_names_keep_the_lane_s_width() {
    let (mut shop, schedule) = one_machine(&[(0, 5), (5, 10)]);
    shop.machines[0].name = "旋盤一号機\x1b[2J".into();
    shop.jobs[0].name = "歯車".into();
    shop.jobs[1].name = "a\x07b".into();
    for width in 20..100 {
        let lane = TextGantt::new(&shop, &schedule, width).lanes[0].to_string();
        assert_eq!(lane.width(), width, "{lane}");
        assert!(lane.contains("歯車") && !lane.contains(char::is_control), "{lane}");
    }
}

#[test]
fn the_axis_has_round_numbers_in_the_shop_s_unit() {
    let mut chart = one_machine(&[(0, 197)]);
    assert_eq!(times(&chart, 60), "0 50 100 150");
    chart.0.clock.ticks_per_unit = 100;
    assert_eq!(times(&chart, 60), "0 0.5 1 1.5");
}

#[test]
fn a_dated_axis_has_round_hours_midnights_or_mondays() {
    let dated = |minutes| {
        let mut chart = one_machine(&[(0, minutes)]);
        chart.0.clock.start = Some(date(2027, 1, 7).at(6, 10, 0, 0));
        times(&chart, 60)
    };
    assert_eq!(dated(240), "7 Jan 07:00 08:00 09:00 10:00");
    assert_eq!(dated(2 * 1_440), "12:00 Fri 8 Jan 12:00 Sat 9 Jan");
    assert_eq!(dated(20 * 1_440), "Mon 11 Jan Mon 18 Jan Mon 25 Jan");
}

#[test]
fn a_hundred_thousand_operations_show_how_busy_they_keep_the_machine() {
    let span = |index: Ticks| (index * 5 + if index < 50_000 { 0 } else { 2 }, index * 5 + 5);
    let spans: Vec<_> = (0..100_000).map(span).collect();
    assert_eq!(lane(&one_machine(&spans), 8), "▇▇▇▇▄▄▄▄");
}

/// The lanes of a view that `change` has made of the whole, which is 20 columns wide.
fn viewed((shop, schedule): &(Shop, Schedule), change: impl FnOnce(&mut GanttView)) -> Vec<String> {
    let timeline = IndexedSchedule::new(shop, schedule);
    let mut view = GanttView::whole(shop, &timeline, "M1 │".width() + 20);
    change(&mut view);
    TextGantt::of(shop, &timeline, &view).lanes.iter().map(Line::to_string).collect()
}

#[test]
fn a_window_cuts_the_bars_at_its_edges() {
    let chart = one_machine(&[(0, 6), (6, 10), (14, 20)]);
    assert_eq!(viewed(&chart, |view| view.span = Span::new(5, 15)), ["M1 │█1▒▒▒▒2▒▒▒        ▓3"]);
}

#[test]
fn stressed_and_picked_operations_stand_out_however_brief() {
    let chart = one_machine(&[(0, 99), (99, 100), (100, 150), (150, 200)]);
    let lanes = viewed(&chart, |view| {
        view.highlighted = Some([false, true, false, false].into());
        view.picked = Some(OperationId::new(3));
    });
    assert_eq!(lanes, ["M1 │░░░░J1░░░▒▏░J3░[=J4]"]);
}

#[test]
fn a_job_s_lane_names_its_machines_and_marks_pauses_and_the_due_date() {
    let mut shop = shop_of(2, &[&[&[(0, 4)], &[(1, 8)]]]);
    shop.machines[1].calendar = Calendar::new(vec![], 100, vec![], vec![Span::new(12, 16)]);
    shop.jobs[0].due = Some(6);
    let chart = (shop, schedule_of(&[(0, 0, 0, 4), (1, 1, 8, 20)]));
    let lanes = viewed(&chart, |view| (view.by, view.lanes) = (GanttRows::Job, 0..1));
    assert_eq!(lanes, ["J1 │█M1█  ◆ ▒M2▒╌╌╌╌▒M2▒"]);
}

#[test]
fn a_schedule_of_no_length_is_an_empty_chart() {
    assert_eq!(lane(&one_machine(&[(0, 0)]), 20), "");
}
