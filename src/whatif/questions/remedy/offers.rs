//! The single things that can be bought: a window of overtime, one shift, one operation outside.

use crate::error::Result;
use crate::shop::{
    Calendar, Clock, MachineId, ONE, OperationId, ResourceId, Span, Ticks, spans_without,
};
use crate::whatif::edited_shop::EditedShop;

/// The machine to which subcontracted work goes.
const SUBCONTRACTOR: &str = "Subcontractor";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemedyKind {
    /// Bought by the hour.
    Overtime,
    /// Bought whole, a day at a time.
    Shift,
    Subcontract,
}

impl RemedyKind {
    pub const ALL: [Self; 3] = [Self::Overtime, Self::Shift, Self::Subcontract];

    /// Its name in flags, scripts and JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Overtime => "overtime",
            Self::Shift => "shift",
            Self::Subcontract => "subcontract",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Overtime => "overtime",
            Self::Shift => "extra shift",
            Self::Subcontract => "subcontracting",
        }
    }

    pub fn example(self) -> &'static str {
        match self {
            Self::Overtime => "TURN: Sat 06:00-14:00 at 120",
            Self::Shift => "Lathe 3: Mon-Fri 14:00-22:00 for 700",
            Self::Subcontract => "TURN: 3d at 150",
        }
    }

    /// How many times the shop's rate it usually costs.
    pub fn markup(self) -> f64 {
        match self {
            Self::Overtime => 1.5,
            Self::Shift => 1.25,
            Self::Subcontract => 2.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Machine(MachineId),
    /// One person of a resource's member with this index.
    Member(ResourceId, usize),
    Operation(OperationId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offer {
    pub kind: RemedyKind,
    pub subject: Subject,
    /// When the work may be done. For subcontracting only its length counts: the time away.
    pub span: Span,
    /// The hours of work that it adds, or takes off the shop.
    pub hours: f64,
    pub price: f64,
}

impl Offer {
    /// A part of a window of overtime.
    pub fn narrowed(self, span: Span) -> Self {
        let share = span.length() as f64 / self.span.length() as f64;
        Self { span, hours: self.hours * share, price: self.price * share, ..self }
    }

    pub fn buy(&self, edited: &mut EditedShop) -> Result<()> {
        let period = [self.span.start, self.span.end].map(|it| edited.shop().clock.in_units(it));
        match self.subject {
            Subject::Machine(machine) => edited.overtime(&[machine], period),
            Subject::Member(resource, index) => {
                let resource = &edited.shop()[resource];
                let name = resource.members[index].name.as_ref().unwrap_or(&resource.name);
                let mut who = edited.members(name)?;
                who.count = Some(ONE);
                edited.staff_overtime(&who, period)
            }
            Subject::Operation(operation) => {
                let machine = edited.subcontractor(SUBCONTRACTOR, None, None)?;
                edited.outsource(operation, machine, period[1])
            }
        }
    }
}

/// The stretches of work that begin before the period ends, with those that touch joined.
pub fn weekly_windows(calendar: &Calendar, period: Span) -> Vec<Span> {
    let mut spans = Vec::from_iter(calendar.stretches().take_while(|it| it.start < period.end));
    spans.dedup_by(|next, kept| {
        let touches = next.start == kept.end;
        if touches {
            kept.end = next.end;
        }
        touches
    });
    spans
}

/// Overtime is two hours after each working day, and eight on the first day of a weekend. An extra
/// shift is eight hours after a working day of one shift.
pub fn default_windows(
    clock: &Clock,
    calendar: &Calendar,
    kind: RemedyKind,
    period: Span,
) -> Vec<Span> {
    let hour: Ticks = 3_600 * clock.ticks_per_unit / clock.unit.seconds();
    let weekly = Calendar::new(calendar.shifts().into(), calendar.week(), vec![], vec![]);
    let shifts = weekly_windows(&weekly, Span::new(0, period.end + weekly.week()));
    let mut windows = Vec::new();
    for pair in shifts.windows(2) {
        let (end, gap) = (pair[0].end, pair[1].start - pair[0].end);
        // The first time in the gap at which work would begin on a working day.
        let morning = end + gap % (24 * hour);
        if kind == RemedyKind::Shift {
            let is_one_shift = morning - end >= 14 * hour;
            windows.extend(is_one_shift.then(|| Span::new(end, end + 8 * hour)));
        } else if gap >= 4 * hour {
            windows.push(Span::new(end, morning.min(end + 2 * hour)));
            windows.extend((gap >= 24 * hour).then(|| Span::new(morning, morning + 8 * hour)));
        }
    }
    windows
}

/// What is left of the windows, from the start of the period on, where the calendar neither works
/// nor is down.
pub fn free_windows(calendar: &Calendar, windows: &[Span], period: Span) -> Vec<Span> {
    let reach = Span::new(0, windows.last().map_or(0, |last| last.end));
    let cuts = [&[Span::new(0, period.start)], calendar.down(), &weekly_windows(calendar, reach)];
    let mut free = cuts.into_iter().fold(windows.to_vec(), |left, cuts| spans_without(&left, cuts));
    free.retain(|window| window.start < period.end);
    free.iter_mut().for_each(|it| it.end = it.end.min(period.end + calendar.week()));
    free
}
