//! Load against capacity by work centre and by day or week, and which centre is the bottleneck.

use std::ops::Range;

use super::figures::{day, hours, moment, percent};
use super::lanes::LaneOwner;
use super::line::{Line, TextStyle, wrapped};
use super::load::Load;
use super::table::{Cell, Table};
use super::timeline::{IndexedSchedule, Slot};
use crate::shop::{Clock, Need, OperationId, ResourceId, Shop, Span, Ticks, amount_as_number};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum LoadPeriod {
    Day,
    Week,
}

/// The load of a schedule from the shop's `now` on.
#[derive(Clone, Debug)]
pub struct CapacityLoad {
    clock: Clock,
    /// None in a shop without dates, whose time is cut into equal parts.
    pub period: Option<LoadPeriod>,
    pub periods: Vec<Span>,
    /// The work centres that have a limited capacity, and then the resources.
    pub rows: Vec<LoadRow>,
}

#[derive(Clone, Debug)]
pub struct LoadRow {
    pub name: String,
    /// By period.
    pub loads: Vec<Load>,
    /// Up to the end of the schedule.
    pub total: Load,
    /// The working time that operations spend waiting for it.
    pub waiting: Ticks,
    /// Its busiest seven days, or in a shop without dates the whole schedule.
    pub peak: (Span, Load),
}

impl CapacityLoad {
    const MOST_PERIODS: usize = 400;
    /// A schedule of more days than this is shown by week, unless days are asked for.
    const MOST_DAYS: usize = 14;
    const UNDATED_PARTS: Ticks = 8;

    pub fn new(shop: &Shop, timeline: &IndexedSchedule, period: Option<LoadPeriod>) -> Self {
        let start = timeline.extent.start.max(shop.now);
        let (clock, ahead) = (shop.clock, Span::new(start, timeline.extent.end.max(start + 1)));
        let is_short = clock.in_seconds(ahead.length()) <= 86_400.0 * Self::MOST_DAYS as f64;
        let period = period.unwrap_or(if is_short { LoadPeriod::Day } else { LoadPeriod::Week });
        let dated = calendar_periods(&clock, ahead, period);
        let (period, weeks) = match dated {
            Some(_) => (Some(period), parts(ahead, ticks(&clock, 7 * 86_400).min(ahead.length()))),
            None => (None, vec![ahead]),
        };
        let equal = || parts(ahead, (ahead.length() - 1) / Self::UNDATED_PARTS + 1);
        let periods = dated.unwrap_or_else(equal);

        let centres = shop.centres().into_iter().map(|(name, machines)| {
            let limited = machines.into_iter().filter(|&id| !shop[id].unlimited);
            (name, Vec::from_iter(limited.map(LaneOwner::Machine)))
        });
        let resources =
            shop.resource_ids().map(|id| (&*shop[id].name, vec![LaneOwner::Resource(id)]));
        let waiting = WaitingTimes::new(shop, timeline);
        let row = |(name, owners): (&str, Vec<LaneOwner>)| {
            let load = |span| owners.iter().map(|&it| timeline.load(shop, it, span)).sum::<Load>();
            let weeks = weeks.iter().rev().map(|&week| (week, load(week)));
            let peak = weeks.max_by(|(_, one), (_, other)| share(*one).total_cmp(&share(*other)));
            LoadRow {
                name: name.into(),
                loads: periods.iter().copied().map(load).collect(),
                total: load(ahead),
                waiting: owners.iter().map(|&owner| waiting.of(owner)).sum(),
                peak: peak.unwrap_or_default(),
            }
        };
        let rows =
            centres.chain(resources).filter(|(_, owners)| !owners.is_empty()).map(row).collect();
        Self { clock, period, periods, rows }
    }

    /// Of the rows that work waits for, those count whose peak is within a tenth of the highest.
    /// The bottleneck is the one of them with the most waiting.
    pub fn bottleneck(&self) -> Option<&LoadRow> {
        let awaited = self.rows.iter().rev().filter(|row| row.waiting > 0);
        let highest = awaited.clone().map(|row| share(row.peak.1)).reduce(f64::max)?;
        awaited.filter(|row| share(row.peak.1) >= 0.9 * highest).max_by_key(|row| row.waiting)
    }

    /// `TURN, 95% busy in the week from Mon 4 Jan; work waits 310h for it in all`.
    pub fn bottleneck_phrase(&self) -> Option<String> {
        let (LoadRow { name, waiting, peak: (span, load), .. }, clock) =
            (self.bottleneck()?, &self.clock);
        let when = match clock.date(span.start) {
            Some(first) if span.length() == ticks(clock, 7 * 86_400) => {
                format!(" in the week from {}", day(clock, first.date()))
            }
            _ => String::new(),
        };
        let (busy, waits) = (percent(share(*load)), hours(clock, *waiting as f64));
        Some(format!("{name}, {busy} busy{when}; work waits {waits} for it in all"))
    }

    pub fn verdict(&self) -> String {
        match self.bottleneck_phrase() {
            Some(phrase) => format!("The bottleneck is {phrase}."),
            None => "There is no bottleneck: no work waits for other work.".into(),
        }
    }

    /// When a period begins: `Mon 4 Jan`.
    pub fn heading(&self, index: usize) -> String {
        let (clock, start) = (&self.clock, self.periods[index].start);
        clock.date(start).map_or_else(|| moment(clock, start), |at| day(clock, at.date()))
    }

    /// A column for each of these periods.
    pub fn table(&self, periods: Range<usize>) -> Table {
        let periods = periods.start..periods.end.min(self.periods.len());
        let corner = match self.period {
            Some(LoadPeriod::Day) => "load on",
            Some(LoadPeriod::Week) => "load in the week from",
            None => "load from",
        };
        let table = Table::default().words([corner]);
        let table = table.figures(periods.clone().map(|index| self.heading(index)));
        let mut table = table.figures(["whole plan", "work waits"]);
        let bottleneck = self.bottleneck();
        for row in &self.rows {
            let is_bottleneck = bottleneck.is_some_and(|it| std::ptr::eq(it, row));
            let name =
                if is_bottleneck { TextStyle::Alert } else { TextStyle::Plain }.of(&row.name);
            let has_hours = self.period == Some(LoadPeriod::Week);
            let loads = row.loads[periods.clone()].iter().map(|&load| self.cell(load, has_hours));
            let waiting = (row.waiting > 0).then(|| hours(&self.clock, row.waiting as f64));
            let sums = [self.cell(row.total, true), waiting.unwrap_or_default().into()];
            table.push([name].into_iter().chain(loads).chain(sums));
        }
        table
    }

    /// `95% of 280h`; a dash where there is no capacity.
    fn cell(&self, load: Load, has_hours: bool) -> Cell {
        let Some(share) = load.share() else { return TextStyle::Faint.of("-") };
        let style = match share {
            0.895.. => TextStyle::Alert,
            0.745.. => TextStyle::Strong,
            0.395.. => TextStyle::Plain,
            _ => TextStyle::Faint,
        };
        let capacity = has_hours.then(|| format!(" of {}", hours(&self.clock, load.capacity)));
        style.of(format!("{}{}", percent(share), capacity.unwrap_or_default()))
    }

    /// The verdict, and as many tables as it takes to show all periods in `width` columns.
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let (mut lines, mut first) = (wrapped(&self.verdict(), width, TextStyle::Plain), 0);
        while first < self.periods.len() {
            let fits = |&end: &usize| self.table(first..end).lines(usize::MAX)[0].width() <= width;
            let end = (first + 2..=self.periods.len()).take_while(fits).last().unwrap_or(first + 1);
            lines.push(Line::default());
            lines.extend(self.table(first..end).lines(width));
            first = end;
        }
        lines
    }
}

fn share(load: Load) -> f64 {
    load.share().unwrap_or(0.0)
}

fn ticks(clock: &Clock, seconds: i64) -> Ticks {
    (i128::from(seconds) * i128::from(clock.ticks_per_unit) / i128::from(clock.unit.seconds()))
        as Ticks
}

/// Spans of one length that cover `span`.
fn parts(span: Span, length: Ticks) -> Vec<Span> {
    let starts = (span.start..span.end).step_by(length.max(1) as usize);
    starts.take(CapacityLoad::MOST_PERIODS).map(|start| Span::new(start, start + length)).collect()
}

/// The days, or the weeks from Monday, that cover `span`. The first begins with it.
fn calendar_periods(clock: &Clock, span: Span, period: LoadPeriod) -> Option<Vec<Span>> {
    let first = clock.date(span.start)?;
    let (days, days_before) = match period {
        LoadPeriod::Day => (1, 0),
        LoadPeriod::Week => (7, first.weekday().to_monday_zero_offset().into()),
    };
    let begins = first.start_of_day().duration_since(clock.start?).as_secs() - 86_400 * days_before;
    let mut periods = parts(Span::new(ticks(clock, begins), span.end), ticks(clock, 86_400 * days));
    periods.first_mut()?.start = span.start;
    Some(periods)
}

/// How long the operations that could start are kept from it, by machine and by resource.
struct WaitingTimes {
    machines: Vec<Ticks>,
    resources: Vec<Ticks>,
}

impl WaitingTimes {
    fn new(shop: &Shop, timeline: &IndexedSchedule) -> Self {
        let mut times = Self {
            machines: vec![0; shop.machines.len()],
            resources: vec![0; shop.resources.len()],
        };
        for id in shop.operation_ids() {
            let Slot { machine, start, .. } = *timeline.slot(id);
            let arrival = timeline.last_arrival(shop, id).map_or(0, |(_, time)| time);
            let span = Span::new(arrival.max(shop.release(id)).max(shop.now).min(start), start);
            let load = timeline.load(shop, LaneOwner::Machine(machine), span);
            let busy = if shop[machine].unlimited { 0 } else { load.used as Ticks };
            times.machines[machine.index()] += busy;
            if let Some(resource) = awaited_resource(shop, timeline, id) {
                let hours = &shop[machine].calendar;
                times.resources[resource.index()] +=
                    hours.worked(span.end) - hours.worked(span.start) - busy;
            }
        }
        times
    }

    fn of(&self, owner: LaneOwner) -> Ticks {
        match owner {
            LaneOwner::Machine(id) => self.machines[id.index()],
            LaneOwner::Resource(id) => self.resources[id.index()],
            LaneOwner::Job(_) => 0,
        }
    }
}

/// A resource of which too little was free just before the operation's work or its setup began.
fn awaited_resource(
    shop: &Shop,
    timeline: &IndexedSchedule,
    id: OperationId,
) -> Option<ResourceId> {
    let (Slot { machine, setup_start, start, .. }, allocation) =
        (*timeline.slot(id), timeline.allocation(id));
    let is_short = |need: &Need, resource: ResourceId, begins: Ticks| {
        let before = shop[machine].calendar.latest_start(begins, 1);
        let load =
            timeline.load(shop, LaneOwner::Resource(resource), Span::new(before, before + 1));
        load.capacity - load.used < amount_as_number(need.amount) - 1e-3
    };
    let mut work = shop.needs(id, machine).zip(allocation.resources);
    let mut setup = shop[machine].setup_needs.iter().zip(allocation.setup_resources);
    let worker = work.find(|(need, resource)| is_short(need, *resource, start)).map(|it| it.1);
    worker.or_else(|| setup.find(|&(need, it)| is_short(need, it, setup_start)).map(|it| it.1))
}
