//! Pinning finished work.

use super::facts::Fact;
use crate::shop::{MachineId, OperationId, Pin, Shop, Span, Ticks};
use crate::timing::Timetable;

/// Each keeps its end, and starts no earlier than its job and its machine allow. Gives by machine
/// the time from which other work can start.
pub fn pin(shop: &mut Shop, facts: &[Fact], timetable: &mut Timetable) -> Vec<Ticks> {
    let mut last_turns = vec![None::<Span>; shop.machines.len()];
    for &Fact { id, machine, span, .. } in facts.iter().filter(|fact| fact.is_over()) {
        shop.operations[id.index()].pin =
            Pin { machine: Some(machine), start: Some(span.start), end: Some(span.end) };
        shorten_waits(shop, timetable, id, machine, span.start);
        let ready = timetable.ready_on(&*shop, id, machine);
        let last_turn = last_turns[machine.index()].filter(|_| !shop[machine].unlimited);
        let start = match last_turn {
            // Loads that overlap were one batch.
            Some(turn)
                if shop[machine].batch.is_some()
                    && span.start < turn.end
                    && ready.start <= turn.start =>
            {
                turn.start
            }
            _ => span.start.max(ready.start).max(last_turn.map_or(0, |turn| turn.end)),
        };
        let end = span.end.max(start).max(ready.end);
        let pin = &mut shop.operations[id.index()].pin;
        (pin.start, pin.end) = (Some(start), Some(end));
        timetable.reserve(id, machine, Span::new(start, end));
        last_turns[machine.index()] =
            Some(Span::new(start, last_turn.map_or(end, |it| it.end.max(end))));
    }
    let free = |(machine, turn): (MachineId, Option<Span>)| match turn {
        Some(_) if shop[machine].unlimited => 0,
        // Work that started at the same time would be in the same batch.
        Some(turn) if shop[machine].batch.is_some() => turn.end.max(turn.start + 1),
        turn => turn.map_or(0, |turn| turn.end),
    };
    shop.machine_ids().zip(last_turns).map(free).collect()
}

/// Makes its release and the waits before it end by its start.
pub fn shorten_waits(
    shop: &mut Shop,
    timetable: &Timetable,
    id: OperationId,
    machine: MachineId,
    start: Ticks,
) {
    shop.release_by(id, start);
    for before in Vec::from_iter(shop.predecessors(id)) {
        let transport = shop.transport_time(timetable.machine_of(before), machine);
        let room = start - timetable.span(before).end - transport;
        let before = &mut shop.operations[before.index()];
        if before.transfer.is_none() || before.pin.end.is_some() {
            before.wait = before.wait.min(room.max(0));
        }
    }
}
