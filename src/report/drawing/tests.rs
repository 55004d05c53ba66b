use super::*;
use crate::report::html::schedule_page;
use crate::report::testing::{dated_shop, huge_shop, step_by_step};
use crate::search::testing::pinned_shop;
use crate::shop::testing::{schedule_of, seeded, shop_of};
use crate::shop::{Calendar, SetupRule};

#[test]
fn a_bar_lies_at_its_times_with_its_setup_before_it_and_a_gap_for_its_night() {
    let mut shop = shop_of(1, &[&[&[(0, 20)]], &[&[(0, 30)]]]);
    let (shifts, down) = (vec![Span::new(0, 40)], vec![Span::new(85, 90)]);
    shop.machines[0].calendar = Calendar::new(shifts, 75, vec![], down);
    shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 10 });
    shop.jobs[1].due = Some(50);
    let timeline = Timeline::new(&shop, &schedule_of(&[(0, 0, 0, 20), (1, 0, 30, 100)]));
    // Ten pixels to a tick.
    let width = 1_000.0 + Drawing::MARGIN;
    let drawing = Drawing { indent: 0.0, width, ..Drawing::of_machines(&shop, &timeline) };
    let svg = Markup::from(drawing.svg()).to_string();

    for (x, width) in [(0, 200), (300, 100), (750, 100), (900, 100)] {
        assert!(svg.contains(&format!(r#"<rect x="{x}" y="28.2" width="{width}""#)), "{svg}");
    }
    let [setup, night, down, due] = ["M200 33.8h100v", "M400 24h350v", "M850 24h50v", "M500 61l"];
    for part in [setup, night, down, due, "J2/1 on M1: 30 to 100; setup 10; job late by 50"] {
        assert!(svg.contains(part), "no `{part}` in {svg}");
    }
    assert!(svg.contains(">missed due date<") && !svg.contains(">overtime<"));
}

#[test]
fn any_schedule_has_each_operation_once_and_only_real_coordinates() {
    for mut rng in seeded(60) {
        let (shop, schedule) = pinned_shop(&mut rng);
        let timeline = Timeline::new(&shop, &schedule);
        let chart = Markup::from(Drawing::of_machines(&shop, &timeline).svg()).to_string();
        assert_eq!(chart.matches("<g>").count(), shop.operations.len());
        for file in [svg_file(&shop, &schedule), schedule_page(&shop, &schedule, None)] {
            assert!(["NaN", "inf", "=\"-", "h-0z"].iter().all(|odd| !file.contains(odd)), "{file}");
        }
    }
}

#[test]
fn a_horizon_of_ages_is_drawn_without_its_nights() {
    let mut shop = dated_shop();
    shop.machines[0].calendar = Calendar::new(vec![Span::new(0, 480)], 10_080, vec![], vec![]);
    shop.operations[0].on[0].duration = 1_000_000_000_000;
    assert!(schedule_page(&shop, &step_by_step(&shop), None).len() < 500_000);
}

#[test]
fn a_hundred_thousand_operations_take_a_few_elements_for_each_machine() {
    let shop = huge_shop();
    let svg = svg_file(&shop, &step_by_step(&shop));
    assert!(svg.matches("</").count() < 1_000 && svg.len() < 3_000_000, "{} bytes", svg.len());
    assert_eq!(svg.matches(&format!("z\" fill=\"{BLUE}\"")).count(), shop.machines.len());
}
