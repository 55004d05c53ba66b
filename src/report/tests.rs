//! A shop with people, tools, an oven, a plater and transport, in every kind of report.

use super::svg_gantt::svg_file;
use super::testing::{staffed_comparison, staffed_plan, whole_plans};
use super::*;
use crate::shop::{MachineId, ResourceId, Span};

fn text(lines: &[Line]) -> String {
    Vec::from_iter(lines.iter().map(Line::to_string)).join("\n")
}

#[test]
fn the_charts_show_batches_resources_blocking_and_transit() {
    let (shop, schedule) = staffed_plan();
    let timeline = IndexedSchedule::new(&shop, &schedule);
    // Ten minutes to a column.
    let whole = GanttView::whole(&shop, &timeline, 60);
    let jobs =
        TextGantt::of(&shop, &timeline, &GanttView { by: GanttRows::Job, lanes: 0..4, ..whole });
    insta::assert_snapshot!(text(&[page(&shop, &schedule, 67), jobs.lanes, jobs.legend].concat()));
}

#[test]
fn a_batch_counts_once_a_pause_not_at_all_and_a_pool_by_its_capacity() {
    let (shop, schedule) = staffed_plan();
    let timeline = IndexedSchedule::new(&shop, &schedule);
    let busy = |owner, start, end| timeline.utilisation(&shop, owner, Span::new(start, end));
    let [lathe, mill, oven, plater] = [0, 1, 2, 3].map(|id| LaneOwner::Machine(MachineId::new(id)));
    let [operators, ann, _] = [0, 1, 2].map(|id| LaneOwner::Resource(ResourceId::new(id)));
    assert_eq!(busy(oven, 0, 480), Some(0.25));
    assert_eq!(busy(lathe, 120, 200), Some(30.0 / 80.0));
    assert_eq!(busy(mill, 180, 300), Some(0.75));
    assert_eq!(busy(operators, 0, 120), Some(0.25));
    assert_eq!([busy(ann, 180, 300), busy(ann, 240, 270)], [Some(1.0), None]);
    assert_eq!(timeline.load_figure(&shop, plater, timeline.extent).unwrap(), "×2");
}

#[test]
fn why_late_names_the_person_the_batch_and_the_transport() {
    let (shop, schedule) = staffed_plan();
    let timeline = IndexedSchedule::new(&shop, &schedule);
    let lines = shop.job_ids().map(|job| WhyLate::new(&shop, &timeline, job).lines(80));
    insta::assert_snapshot!(text(&Vec::from_iter(lines).join(&Line::default())));
}

#[test]
fn the_page_has_a_work_list_for_each_resource_and_a_load_list_for_the_oven() {
    let (shop, schedule) = staffed_plan();
    let timeline = IndexedSchedule::new(&shop, &schedule);
    let sections =
        [utilisation::blocks(&shop, &timeline), work_lists::sections(&shop, &schedule, None)]
            .concat();
    let page = Document { title: String::new(), subtitle: Vec::new(), blocks: sections }.html();
    let rows =
        page.split("<main>").last().unwrap().replace("</tr>", "\n").replace("</summary>", ":\n");
    let words =
        rows.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).filter(|it| !it.is_empty());
    let words = Vec::from_iter(words.take_while(|word| !word.starts_with("swarmshop")));
    insta::assert_snapshot!(words.join(" | "));

    let whole = schedule::html(&shop, &schedule, &Default::default());
    for part in ["Work lists", "Load lists", "<th>Setup with</th>", "<dt>cost</dt>", ">deadline<"] {
        assert!(whole.contains(part), "no `{part}`");
    }
}

#[test]
fn the_load_of_a_day_counts_from_now_and_names_the_person_whom_work_waits_for() {
    let (mut shop, schedule) = staffed_plan();
    let load = CapacityLoad::new(&shop, &IndexedSchedule::new(&shop, &schedule), None);
    insta::assert_snapshot!(text(&load.lines(80)), @r"
    The bottleneck is Ann, 73% busy; work waits 40m for it in all.

    load on    Mon 4 Jan   whole plan  work waits
    Lathe            19%  41% of 8.5h
    Mill             28%  59% of 8.5h          3h
    Oven             11%  24% of 8.5h
    Operators         9%    9% of 16h
    Ann              73%  73% of 7.5h         40m
    Fixture          11%  24% of 8.5h
    ");
    shop.now = 300;
    let load = CapacityLoad::new(&shop, &IndexedSchedule::new(&shop, &schedule), None);
    assert_eq!(load.periods, [Span::new(300, 18 * 60)]);
    assert_eq!(load.rows.iter().find(|row| row.name == "Mill").unwrap().loads[0].used, 60.0);
}

#[test]
fn the_periods_share_out_all_work_by_day_and_by_week() {
    for (mut shop, schedule) in whole_plans(40) {
        shop.clock.unit = crate::shop::Unit::Hour;
        shop.clock.start = Some(jiff::civil::date(2027, 1, 9).at(7, 0, 0, 0));
        let timeline = IndexedSchedule::new(&shop, &schedule);
        for period in [LoadPeriod::Day, LoadPeriod::Week] {
            for row in CapacityLoad::new(&shop, &timeline, Some(period)).rows {
                let sum: f64 = row.loads.iter().map(|load| load.used).sum();
                assert!((sum - row.total.used).abs() < 1e-6, "{row:?}");
            }
        }
    }
}

#[test]
fn the_drawing_has_one_bar_for_a_batch_and_explains_its_marks() {
    let (shop, schedule) = staffed_plan();
    let svg = svg_file(&shop, &schedule);
    let batch = "A/2, B/2 on Oven: Mon 4 Jan 08:30 to Mon 4 Jan 10:30; batch 70 of 100";
    assert_eq!(svg.matches(batch).count(), 1, "{svg}");
    for part in
        [">A+B<", ">blocked<", ">in transit<", ">in use<", "with Operators, Fixture", ">×2<"]
    {
        assert!(svg.contains(part), "no `{part}` in {svg}");
    }
}

#[test]
fn an_unlimited_machine_with_too_much_at_once_shows_its_load() {
    use crate::shop::testing::{schedule_of, shop_of};
    let route: &[&[(usize, i64)]] = &[&[(0, 10)]];
    let mut shop = shop_of(1, &[route; 8]);
    shop.machines[0].unlimited = true;
    let start = |id| if id < 7 { 0 } else { 10 };
    let schedule =
        schedule_of(&Vec::from_iter((0..8).map(|id| (id, 0, start(id), start(id) + 10))));
    assert_eq!(text(&TextGantt::new(&shop, &schedule, 12).lanes), "M1 │▇▇▇▇▁▁▁▁");
}

#[test]
fn a_what_if_says_what_the_work_costs() {
    let comparison = staffed_comparison();
    insta::assert_snapshot!(text(&comparison.text(80)));
    assert!(comparison.html().contains("<dt>money against the control</dt><dd>+35</dd>"));
}

#[test]
fn any_mix_of_rules_is_drawn_whole_and_no_load_exceeds_its_capacity() {
    for (shop, schedule) in whole_plans(60) {
        let timeline = IndexedSchedule::new(&shop, &schedule);
        for by in [GanttRows::Machine, GanttRows::Job] {
            let lanes = 0..timeline.lane_count(&shop, by);
            for id in shop.operation_ids() {
                assert!(
                    timeline.operations(&shop, by, timeline.lane_of(&shop, by, id)).contains(&id)
                );
            }
            let view = GanttView { by, lanes, ..GanttView::whole(&shop, &timeline, 70) };
            assert!(TextGantt::of(&shop, &timeline, &view).lanes.iter().all(|it| it.width() == 70));
        }
        for machine in shop.machine_ids().filter(|&machine| !shop[machine].unlimited) {
            assert!(timeline.most_at_once(machine) <= 1.0);
        }
        let page = schedule::html(&shop, &schedule, &Default::default());
        assert!(["NaN", "inf", "=\"-", "h-"].iter().all(|odd| !page.contains(odd)), "{page}");
    }
}
