//! What the script of a metric sees: a schedule as rows of numbers.

use std::rc::Rc;
use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::matrix::operand;
use super::shop::operations;
use crate::error::Error;
use crate::script::api::ApiBuilder;
use crate::script::language::arguments::{ScriptResult, number};
use crate::search::{Decisions, Matrix, Solution};
use crate::shop::{Metric, Placement, Schedule, Shop, Ticks, Unit};
use crate::timing::{MetricInput, OperationTimes};

#[derive(Clone)]
pub struct ScheduleView {
    shop: Arc<Shop>,
    timing: Rc<MetricInput>,
}

type TimeGetter = fn(&OperationTimes) -> Ticks;

impl ScheduleView {
    pub fn new(shop: &Arc<Shop>, timing: MetricInput) -> Self {
        Self { shop: Arc::clone(shop), timing: Rc::new(timing) }
    }

    /// Without its resources, which a metric is not told.
    pub(super) fn schedule(&self) -> Schedule {
        let placed = |(operation, &OperationTimes { machine, span, .. })| Placement {
            operation,
            machine,
            start: span.start,
            end: span.end,
        };
        Schedule::new(self.shop.operation_ids().zip(&self.timing.bookings).map(placed).collect())
    }

    fn machines(&self) -> impl Iterator<Item = usize> {
        self.timing.bookings.iter().map(|booking| booking.machine.index())
    }

    fn jobs(&self) -> impl Iterator<Item = usize> {
        self.shop.operations.iter().map(|operation| operation.job.index())
    }
}

pub fn register(api: &mut ApiBuilder) {
    api.named::<ScheduleView>("Schedule");
    api.topic(
        "Schedules",
        "What `fn measure(schedule, p)` gets in the script of a metric. A row has a cell for each \
         operation, job after job. Times are in the shop's unit, and numbers count from 0.",
    );
    register_rows(api);
    register_tables(api);
    register_figures(api);

    // Each config has its own, so the reference cannot list them.
    let problem = Arc::clone(&api.host.context().problem);
    for (slot, name) in problem.custom_names().iter().enumerate() {
        api.engine.register_get(name, move |of: &mut Arc<Solution>| of.measures.custom[slot]);
    }
}

fn register_rows(api: &mut ApiBuilder) {
    let times: [(&str, &str, TimeGetter); 4] = [
        ("start", "When each operation starts.", |booking| booking.span.start),
        ("end", "When it ends.", |booking| booking.span.end),
        ("duration", "Its processing time; less than `end - start` if it pauses.", |booking| {
            booking.duration
        }),
        ("gap", "The time since its machine's last operation ended; 0 for the first.", |booking| {
            booking.gap
        }),
    ];
    for (name, about, time) in times {
        api.property(&format!("schedule.{name} -> Matrix"), about, move |of: &mut ScheduleView| {
            row(of.timing.bookings.iter().map(|booking| of.shop.clock.in_units(time(booking))))
        });
    }
    let run = api.host.clone();
    api.property(
        "schedule.order -> array",
        "The operations in order of their starts, each behind its predecessors.",
        move |of: &mut ScheduleView| {
            let mut decisions = Decisions::new(of.shop.operation_ids().collect(), Vec::new());
            decisions.sort_by_key(&run.context().problem, |id| of.timing.bookings[id.index()].span);
            operations(decisions.sequence)
        },
    );
    api.property("schedule.machine -> Matrix", "Its machine.", |of: &mut ScheduleView| {
        row(of.machines().map(|machine| machine as f64))
    })
    .property("schedule.job -> Matrix", "Its job.", |of: &mut ScheduleView| {
        row(of.jobs().map(|job| job as f64))
    })
    .property(
        "schedule.completion -> Matrix",
        "When each job ends: a cell for each job.",
        |of: &mut ScheduleView| {
            let ends = of.shop.jobs.iter().map(|job| of.timing.bookings[job.last().index()]);
            row(ends.map(|last| of.shop.clock.in_units(last.span.end)))
        },
    );
}

fn register_tables(api: &mut ApiBuilder) {
    api.function(
        "schedule.by_machine(values: array) -> Matrix",
        "For each operation, the value of its machine. Give one for each machine, or one for all.",
        |of: ScheduleView, values: Array| {
            look_up(&values, of.machines(), of.shop.machines.len(), "machine")
        },
    )
    .function(
        "schedule.by_job(values: array) -> Matrix",
        "The same for jobs.",
        |of: ScheduleView, values: Array| look_up(&values, of.jobs(), of.shop.jobs.len(), "job"),
    )
    .function(
        "schedule.machine_sums(row: Matrix) -> Matrix",
        "The sum over each machine's operations: a cell for each machine.",
        |of: ScheduleView, values: Dynamic| -> ScriptResult<Matrix> {
            let model = Matrix::filled(1, of.timing.bookings.len(), 0.0);
            let (values, mut sums) =
                (operand(values)?.shaped_like(&model)?, vec![0.0; of.shop.machines.len()]);
            of.machines().zip(values.cells()).for_each(|(machine, value)| sums[machine] += value);
            Ok(row(sums))
        },
    );
}

fn register_figures(api: &mut ApiBuilder) {
    for metric in Metric::ALL {
        let usage = format!("schedule.{} -> number", metric.name());
        api.property(&usage, "This metric.", move |of: &mut ScheduleView| {
            of.timing.metrics[metric]
        });
    }
    api.property(
        "schedule.hour -> number",
        "How long an hour is in the shop's unit.",
        |of: &mut ScheduleView| Unit::Hour.seconds() as f64 / of.shop.clock.unit.seconds() as f64,
    )
    .property(
        "schedule.first_hour -> number",
        "The hour of the day at time 0, such as 6.5; `()` if the shop has no `start`.",
        |of: &mut ScheduleView| {
            let since_midnight = |at: jiff::civil::DateTime| at.duration_since(at.start_of_day());
            let hours = of.shop.clock.start.map(|at| since_midnight(at).as_secs_f64() / 3_600.0);
            hours.map_or(Dynamic::UNIT, Dynamic::from)
        },
    );
}

fn look_up(
    values: &Array,
    indices: impl Iterator<Item = usize>,
    count: usize,
    noun: &str,
) -> ScriptResult<Matrix> {
    if ![1, count].contains(&values.len()) {
        let cause = format!("expected a value for each {noun} ({count}), found {}", values.len());
        return Err(Error::input(cause).help("a single value stands for all").into());
    }
    let values = values.iter().map(number).collect::<ScriptResult<Vec<_>>>()?;
    Ok(row(indices.map(|index| values[index % values.len()])))
}

fn row(cells: impl IntoIterator<Item = f64>) -> Matrix {
    let cells = Vec::from_iter(cells);
    Matrix::new(cells.len(), cells)
}
