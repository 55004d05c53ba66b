use super::*;

use crate::report::testing::{dated_shop, huge_shop, step_by_step};
use crate::search::testing::pinned_shop;
use crate::shop::testing::{schedule_of, seeded, shop_of};
use crate::shop::{Calendar, SetupRule, Span};

fn schedule_page(shop: &Shop, schedule: &Schedule) -> String {
    crate::report::schedule::html(shop, schedule, &Default::default())
}

#[test]
fn a_bar_lies_at_its_times_with_its_setup_before_it_and_a_gap_for_its_night() {
    let mut shop = shop_of(1, &[&[&[(0, 20)]], &[&[(0, 30)]]]);
    let (shifts, down) = (vec![Span::new(0, 40)], vec![Span::new(85, 90)]);
    shop.machines[0].calendar = Calendar::new(shifts, 75, vec![], down);
    shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 10 });
    shop.jobs[1].due = Some(50);
    let timeline = IndexedSchedule::new(&shop, &schedule_of(&[(0, 0, 0, 20), (1, 0, 30, 100)]));
    // Ten pixels to a tick.
    let width = 1_000.0 + SvgGantt::MARGIN;
    let drawing = SvgGantt { indent: 0.0, width, ..SvgGantt::of_machines(&shop, &timeline) };
    let svg = drawing.svg().0;

    for (x, width) in [(0, 200), (300, 100), (750, 100), (900, 100)] {
        assert!(svg.contains(&format!(r#"<rect x="{x}" y="28.2" width="{width}""#)), "{svg}");
    }
    let [setup, night, down, due] =
        ["M0 38m200 0h100", "M0 38m400 0h350", "M0 38m850 0h50", "M500 61l"];
    for part in [setup, night, down, due, "J2/1 on M1: 30 to 100; setup 10; job late by 50"] {
        assert!(svg.contains(part), "no `{part}` in {svg}");
    }
    assert!(svg.contains(">missed due date<") && !svg.contains(">overtime<"));
}

#[test]
fn any_schedule_has_each_operation_once_and_only_real_coordinates() {
    for mut rng in seeded(60) {
        let (shop, schedule) = pinned_shop(&mut rng);
        let timeline = IndexedSchedule::new(&shop, &schedule);
        let chart = SvgGantt::of_machines(&shop, &timeline).svg().0;
        assert_eq!(chart.matches("<g>").count(), shop.operations.len());
        for file in [svg_file(&shop, &schedule), schedule_page(&shop, &schedule)] {
            assert!(["NaN", "inf", "=\"-", "h-"].iter().all(|odd| !file.contains(odd)), "{file}");
        }
    }
}

#[test]
fn a_horizon_of_ages_is_drawn_without_its_nights() {
    let mut shop = dated_shop();
    shop.machines[0].calendar = Calendar::new(vec![Span::new(0, 480)], 10_080, vec![], vec![]);
    shop.operations[0].on[0].duration = 1_000_000_000_000;
    assert!(schedule_page(&shop, &step_by_step(&shop)).len() < 500_000);
}

#[test]
fn a_hundred_thousand_operations_take_a_few_elements_for_each_machine() {
    let shop = huge_shop();
    let svg = svg_file(&shop, &step_by_step(&shop));
    assert!(svg.matches("</").count() < 1_000 && svg.len() < 3_000_000, "{} bytes", svg.len());
    assert_eq!(
        svg.matches(&format!("stroke=\"{}\" stroke-width=\"14\"", marks::BLUE)).count(),
        shop.machines.len()
    );
    assert!(schedule_page(&shop, &step_by_step(&shop)).len() < 3_000_000);
}
