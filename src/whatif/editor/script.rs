//! The steps as a what-if script.

use std::collections::BTreeSet;

use super::PlanEditor;
use super::step::{PeriodKind, Step};
use crate::shop::{OperationId, Shop, Ticks};

impl PlanEditor {
    /// One scenario: the changes of hours, and then the pins as they stand after the last step.
    pub(super) fn script(&self) -> String {
        let (shop, steps) = (self.shop(), self.versions().iter().flat_map(|it| &it.step));
        let mut lines = vec![
            "// Steps that were taken by hand. To compare them with the unchanged plan:".into(),
            "// swarmshop whatif SHOP THIS-SCRIPT --plan PLAN\n".into(),
        ];
        lines.extend((shop.now > 0).then(|| format!("now({});", time(shop, shop.now))));
        lines.push("let s = scenario(\"By hand\");".into());
        for step in steps.clone() {
            let Step::Period { kind, machines, people, period } = step else { continue };
            let [from, until] =
                period.map(|it| (it * shop.clock.ticks_per_unit as f64).round() as Ticks);
            let length = shop.clock.start.map_or(until - from, |_| until);
            let period = format!("{}, {}", time(shop, from), time(shop, length));
            let [for_machine, for_people] = match kind {
                PeriodKind::Down => ["down", "absent"],
                PeriodKind::Overtime => ["overtime"; 2],
            };
            let machines = machines.iter().map(|&id| (for_machine, &shop[id].name));
            for (function, name) in machines.chain(people.iter().map(|name| (for_people, name))) {
                lines.push(format!("s.{function}({}, {period});", string(name)));
            }
        }
        let pinned = BTreeSet::from_iter(steps.filter_map(Step::operation));
        lines.extend(pinned.into_iter().map(|id| pin(shop, id)));
        lines.join("\n") + "\n"
    }
}

fn pin(shop: &Shop, id: OperationId) -> String {
    let operation = &shop[id];
    let resources =
        Vec::from_iter(operation.pinned_resources.iter().map(|&it| string(&shop[it].name)));
    let options = [
        operation.pin.machine.map(|machine| format!(" machine: {}", string(&shop[machine].name))),
        operation.pin.start.map(|start| format!(" start: {}", time(shop, start))),
        (!resources.is_empty()).then(|| format!(" resources: [{}]", resources.join(", "))),
    ];
    let options = Vec::from_iter(options.into_iter().flatten()).join(",");
    let (job, number) = (string(&shop[operation.job].name), string(&shop.number(id)));
    format!("s.pin({job}, {number}, #{{{options} }});")
}

fn time(shop: &Shop, ticks: Ticks) -> String {
    shop.clock
        .date_text(ticks)
        .map_or_else(|| shop.clock.in_units(ticks).to_string(), |it| string(&it))
}

/// A Rhai string literal. Rhai knows neither all escapes of JSON nor those of Rust.
fn string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        c => c.into(),
    });
    format!("\"{}\"", String::from_iter(escaped))
}
