//! The picked operation: when and where it runs, what it waits for, and how its job fares.

use ratatui::text::{Line, Span};

use crate::report::figures::{
    batch_fill, brief_moment, due, length, listed, number, percent, resource_list,
};
use crate::report::{IndexedSchedule, Slot, StartTimeCause, clipped};
use crate::shop::{OperationId, Shop, amount_as_number};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Canvas, labelled, rows_of};

pub fn render(canvas: &mut Canvas, shop: &Shop, timeline: &IndexedSchedule, id: OperationId) {
    let (theme, width, clock) = (canvas.theme, canvas.width(), &shop.clock);
    let (operation, Slot { machine, start, end, leaves, work, .. }) =
        (&shop[id], *timeline.slot(id));
    let (job, fact) =
        (&shop[operation.job], |label, text: String| labelled(label, &text, theme.plain, theme));
    let count = job.operations.len();
    let details = [
        Some(fact(
            "operation",
            match operation.number {
                Some(_) => {
                    format!("{} ({} of {count})", clipped(&shop.number(id), 10), shop.place(id))
                }
                None => format!("{} of {count}", shop.place(id)),
            },
        )),
        Some(fact("on", clipped(&shop[machine].name, width / 4))),
        pin_state(shop, timeline, id).map(|state| Span::styled(state, theme.accent).into()),
        operation.description().map(|name| clipped(name, width / 4).into()),
        operation.family.map(|family| fact("family", clipped(&shop.families[family.index()], 20))),
    ];
    canvas.rule(clipped(&job.name, width / 4), details.into_iter().flatten(), "");

    let setup = timeline.slot(timeline.first_of_batch(id)).setup;
    let some = |label, ticks| (ticks > 0).then(|| fact(label, length(clock, ticks)));
    let times = [
        Some(fact("from", brief_moment(clock, start))),
        Some(fact("to", brief_moment(clock, end))),
        Some(fact("work", length(clock, work))),
        some("setup", setup),
        some(
            "paused",
            if operation.pin.end.is_some() { 0 } else { end - start - timeline.machine_work(id) },
        ),
        some("after transport", timeline.transit(shop, id).length()),
        some("then blocks", leaves - end),
        some("then waits", operation.wait),
        operation.max_wait.map(|limit| fact("max wait", length(clock, limit))),
        operation.transfer.map(|share| fact("passes on after", percent(amount_as_number(share)))),
        (!operation.pausable).then(|| "cannot pause".into()),
    ];
    let others = operation.on.iter().filter(|on| on.machine != machine);
    let others = others.map(|on| (clipped(&shop[on.machine].name, 20), length(clock, on.duration)));
    let others = others.enumerate().map(|(index, (name, time))| {
        fact(if index == 0 { "could run on" } else { "or" }, format!("{name} in {time}"))
    });
    let mut paragraphs = vec![
        times.into_iter().flatten().collect(),
        vec![cause(shop, timeline, id, theme)],
        of_the_job(shop, timeline, id, theme),
        others.collect(),
    ];
    let shared = resources_and_batch(shop, timeline, id, theme);
    if !shared.is_empty() {
        paragraphs.insert(1, shared);
    }
    let ordered = [
        job.part.as_ref().map(|part| fact("part", clipped(part, 24))),
        job.quantity.map(|quantity| fact("quantity", number(quantity))),
        job.customer.as_ref().map(|customer| fact("for", clipped(customer, 24))),
    ];
    if ordered.iter().any(Option::is_some) {
        paragraphs.insert(0, ordered.into_iter().flatten().collect());
    }
    // Each paragraph has a line before any has two.
    let mut spare = canvas.height().saturating_sub(paragraphs.len());
    for paragraph in paragraphs {
        let rows = rows_of(paragraph, "   ", theme.plain, width);
        let shown = rows.len().min(1 + spare);
        spare -= shown.saturating_sub(1);
        rows.into_iter().take(shown).for_each(|row| canvas.line(row));
    }
}

/// Work before `now` has a pin too, but that is no decision of the planner's.
fn pin_state(shop: &Shop, timeline: &IndexedSchedule, id: OperationId) -> Option<&'static str> {
    let (slot, pin) = (timeline.slot(id), shop[id].pin);
    match () {
        () if pin.end.is_some() || slot.start < shop.now && slot.end <= shop.now => {
            Some("finished")
        }
        () if slot.start < shop.now => Some("running"),
        () if pin.start.is_some() => Some("pinned"),
        () => pin.machine.map(|_| "machine pinned"),
    }
}

fn resources_and_batch(
    shop: &Shop,
    timeline: &IndexedSchedule,
    id: OperationId,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let fact = |label, text: String| {
        (!text.is_empty()).then(|| labelled(label, &clipped(&text, 60), theme.plain, theme))
    };
    let (first, batch) = (timeline.first_of_batch(id), timeline.batch(id));
    let setters = resource_list(shop, &timeline.allocation(first).setup_resources);
    let setup_start = brief_moment(&shop.clock, timeline.slot(first).setup_start);
    let others = batch.iter().flat_map(|batch| &batch.members).filter(|&&other| other != id);
    let others = Vec::from_iter(others.map(|&other| shop[shop[other].job].name.as_str()));
    let facts = [
        fact("with", timeline.resource_names(shop, id)),
        (!setters.is_empty())
            .then(|| fact("set up by", format!("{setters} from {setup_start}")))
            .flatten(),
        batch.and_then(|batch| fact("batch", batch_fill(shop, batch))),
        fact("shared with", listed(&others, 4)),
    ];
    facts.into_iter().flatten().collect()
}

fn cause(shop: &Shop, timeline: &IndexedSchedule, id: OperationId, theme: &Theme) -> Line<'static> {
    let named = |other: OperationId| {
        format!("{} operation {}", clipped(&shop[shop[other].job].name, 24), shop.number(other))
    };
    let text = match timeline.cause(shop, id) {
        StartTimeCause::Job(other) if shop[other].job == shop[id].job => {
            format!("its job's operation {}", shop.number(other))
        }
        StartTimeCause::Job(other) => format!("a part: {}", named(other)),
        StartTimeCause::Machine(other) => format!("the machine, after {}", named(other)),
        StartTimeCause::Transport(before) => {
            format!("transport from {}", clipped(&shop[timeline.slot(before).machine].name, 24))
        }
        StartTimeCause::Resource { resource, by } => {
            let after = by.map(|other| format!(", after {}", named(other))).unwrap_or_default();
            format!("{}{after}", clipped(&shop[resource].name, 24))
        }
        StartTimeCause::Batch(member) => format!("its batch, which waits for {}", named(member)),
        StartTimeCause::Blocked { by, .. } => format!("the machine, blocked by {}", named(by)),
        StartTimeCause::MaxWait(next) => format!("{} to be able to follow in time", named(next)),
        StartTimeCause::Release => "its release".into(),
        StartTimeCause::Now => "nothing: it starts as soon as the machine can".into(),
        StartTimeCause::Pin if timeline.slot(id).start < shop.now => {
            "nothing: it has started".into()
        }
        StartTimeCause::Pin => "its pinned start".into(),
        StartTimeCause::Slack => "nothing: it could start sooner".into(),
    };
    labelled("waits for", &text, theme.plain, theme)
}

fn of_the_job(
    shop: &Shop,
    timeline: &IndexedSchedule,
    id: OperationId,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let (job, clock) = (&shop[shop[id].job], &shop.clock);
    let fact = |label, text: String| labelled(label, &text, theme.plain, theme);
    let lateness = timeline.lateness(shop, shop[id].job).map(|lateness| match lateness {
        1.. => labelled("late by", &length(clock, lateness), theme.bad, theme),
        _ => labelled("early by", &length(clock, -lateness), theme.good, theme),
    });
    let weight = job.weight as f64 / shop.unit_weight as f64;
    let facts = [
        Some(fact("job ends", brief_moment(clock, timeline.slot(job.last()).end))),
        job.due.map(|at| fact("due", due(clock, at))),
        lateness,
        job.deadline.map(|at| fact("deadline", due(clock, at))),
        (job.release > 0).then(|| fact("released", brief_moment(clock, job.release))),
        (weight != 1.0).then(|| fact("weight", number(weight))),
    ];
    facts.into_iter().flatten().collect()
}
