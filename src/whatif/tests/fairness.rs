//! No scenario wins or loses by the luck of its search.

use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::{answer, by_operation, random_period, random_schedule, random_situation, request};
use crate::formats::read_source;
use crate::pipeline::{RunRequest, RunSpec};
use crate::report::ScoredPlan;
use crate::shop::testing::{seeded, shop_of};
use crate::shop::{Metric, verify};
use crate::whatif::edited_shop::EditedShop;
use crate::whatif::exchange::{ScenarioSearch, exchange_orders, is_compared_fairly};

const OBJECTIVES: [&str; 3] = [
    "weighted_tardiness, moved, makespan",
    "flowtime + 2*moved + setup_time",
    "late_jobs, makespan, moved",
];

#[test]
fn whatever_the_searches_find_more_capacity_is_not_worse_and_less_is_not_better() {
    let shop = Arc::new(shop_of(1, &[&[&[(0, 1)]]]));
    let yardsticks = OBJECTIVES.map(|objective| {
        let request = RunRequest { objective: Some(objective.into()), ..request(1) };
        RunSpec::resolve(&request, &shop, &read_source).unwrap().yardstick(&shop).unwrap()
    });
    let mut unfair = 0;
    for (mut rng, yardstick) in seeded(400).zip(yardsticks.iter().cycle()) {
        let control = random_situation(&mut rng).2.into_base().unwrap();
        let machine = control.machines().choose(&mut rng).unwrap();
        let (period, factor) =
            (random_period(&control, &mut rng), [1.25, 2.0][rng.random_range(0..2)]);
        let edited = |edit: &dyn Fn(&mut EditedShop)| {
            let mut draft = control.clone();
            edit(&mut draft);
            draft.push_plan().ok().filter(|pushed| pushed.broken_pins.is_empty())
        };
        let more = [
            edited(&|draft| draft.overtime(&[machine], period).unwrap()),
            edited(&|draft| draft.copy_machine(machine, "new").unwrap()),
            edited(&|draft| draft.slow(&[machine], 1.0 / factor).unwrap()),
        ];
        let less = [
            edited(&|draft| draft.down(&[machine], period).unwrap()),
            edited(&|draft| draft.slow(&[machine], factor).unwrap()),
            edited(&|draft| draft.remove_machine(machine)),
        ];
        let all = [control.push_plan().ok()].into_iter().chain(more).map(Option::unwrap);
        let mut cases = Vec::from_iter(all.chain(less.into_iter().flatten()).map(|pushed| {
            let mut case = ScenarioSearch::new(pushed, yardstick.clone(), Duration::ZERO).unwrap();
            if let Some(found) = random_schedule(&case.pushed.shop, &mut rng) {
                case.offer(case.objective.score(&case.pushed.shop, &found).unwrap(), found);
            }
            case
        }));
        let is_fair = |cases: &[ScenarioSearch]| {
            cases[1..4].iter().all(|more| more.score <= cases[0].score)
                && cases[4..].iter().all(|less| less.score >= cases[0].score)
        };
        unfair += usize::from(!is_fair(&cases));
        // Without spare time, as in a large shop, only the worse of a pair tries the other's order.
        let has_spare_time = rng.random();
        exchange_orders(&mut cases, || has_spare_time, || false).unwrap();
        assert!((0..cases.len()).all(|index| is_compared_fairly(&cases, index)));
        assert!(is_fair(&cases), "{:?}", Vec::from_iter(cases.iter().map(|case| case.score)));
        assert!(cases.iter().all(|case| verify(&case.pushed.shop, &case.best).is_empty()));
    }
    assert!(unfair > 20, "luck must matter for this to test anything: {unfair}");
}

#[test]
fn through_a_script_nothing_moves_without_a_gain_and_replanned_is_no_worse_than_pushed() {
    for mut rng in seeded(5) {
        let (shop, plan, control) = random_situation(&mut rng);
        let (now, [from, until]) = (control.shop().now, random_period(&control, &mut rng));
        let script = format!(
            r#"now({now});
            scenario("same");
            let more = scenario("more"); more.overtime("M1", {from}, {length}); more.solve();
            let less = scenario("less"); less.down("M1", {from}, {length});"#,
            length = until - from
        );
        let comparison = answer(shop, plan, &script, &request(60)).unwrap().comparison;
        let score =
            |plan: &ScoredPlan| (plan.objective, plan.schedule.metrics(&plan.shop)[Metric::Moved]);
        let [same, more, less] =
            [0, 1, 2].map(|at| comparison.scenarios[at].outcome.clone().unwrap());
        let (baseline, control) = (&comparison.baseline, score(&comparison.control));

        assert_eq!(by_operation(&same.pushed.schedule), by_operation(&baseline.schedule));
        assert!(control.0 < baseline.objective || control == (baseline.objective, 0.0));
        assert_eq!(score(&same.replanned), control);
        assert!(score(&more.replanned) <= control);
        assert!(score(&less.replanned) >= control || !less.broken_pins.is_empty());
        assert!([same, more, less].iter().all(|it| score(&it.replanned) <= score(&it.pushed)));
    }
}
