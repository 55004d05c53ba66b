//! How much of each resource is in use over time, and where more work fits.

use super::calendar_index::NEVER;
use super::rules::TimingData;
use super::work::{PATIENCE, WorkOnMachine, WorkingSpan};
use crate::shop::{Amount, ResourceId, Span, Ticks};

/// The amount of one resource that is in use, as a step function of time.
#[derive(Clone, Debug, Default)]
pub(super) struct ResourceProfile {
    /// Each time at which the amount changes, and the amount from then on. It is 0 before them.
    steps: Vec<(Ticks, Amount)>,
    /// The sum of time × amount.
    pub total: i128,
}

/// The resources in use, as far as they count against new work.
#[derive(Clone, Copy)]
pub(super) struct ResourceProfiles<'a> {
    /// By resource; empty for an idle shop.
    pub profiles: &'a [ResourceProfile],
    /// Capacities hold only within this span.
    pub counted: Span,
}

/// Where work fits.
#[derive(Clone, Copy, Debug)]
pub(super) struct FeasibleSpan {
    pub span: Span,
    /// The last shortage that kept it from starting sooner.
    pub waited: Option<ResourceShortage>,
}

/// Too little of a resource is free, until a time.
#[derive(Clone, Copy, Debug)]
pub(super) struct ResourceShortage {
    pub resource: ResourceId,
    pub until: Ticks,
}

/// Why work cannot start at a time. No start before the time named does any better.
enum StartObstacle {
    Shortage(ResourceShortage),
    Pause(Ticks),
    NeverEnds,
}

impl ResourceProfile {
    /// A negative amount takes back what was added.
    pub fn add(&mut self, span: Span, amount: Amount) {
        let (first, last) = (self.split(span.start), self.split(span.end));
        self.steps[first..last].iter_mut().for_each(|(_, used)| *used += amount);
        for step in [last, first] {
            if self.steps[step].1 == self.before(step) {
                self.steps.remove(step);
            }
        }
        self.total += i128::from(span.length()) * i128::from(amount);
    }

    /// The index of a step that begins at this time.
    fn split(&mut self, time: Ticks) -> usize {
        let begun = self.begun(time);
        if begun > 0 && self.steps[begun - 1].0 == time {
            return begun - 1;
        }
        self.steps.insert(begun, (time, self.before(begun)));
        begun
    }

    /// How many steps begin at this time or before.
    #[inline]
    fn begun(&self, time: Ticks) -> usize {
        // Most work goes near the end.
        let recent = self.steps.len().saturating_sub(8);
        match self.steps[recent..].iter().rposition(|&(start, _)| start <= time) {
            Some(step) => recent + step + 1,
            None => self.steps[..recent].partition_point(|&(start, _)| start <= time),
        }
    }

    #[inline]
    fn before(&self, step: usize) -> Amount {
        step.checked_sub(1).map_or(0, |previous| self.steps[previous].1)
    }

    /// The end of the first step within the span in which the amount does not fit.
    #[inline]
    fn short_until(
        &self,
        span: Span,
        amount: Amount,
        capacity: impl Fn(Ticks) -> (Amount, Ticks),
    ) -> Option<Ticks> {
        let (mut time, mut next) = (span.start, self.begun(span.start));
        while time < span.end {
            let (capacity, until) = capacity(time);
            let change = self.steps.get(next).map_or(NEVER, |&(start, _)| start);
            time = until.min(change);
            if self.before(next) + amount > capacity {
                return Some(time);
            }
            next += usize::from(time == change);
        }
        None
    }
}

impl ResourceProfiles<'_> {
    /// Only the calendars count, and no capacity.
    pub const IGNORED: Self = Self { profiles: &[], counted: Span::new(0, 0) };

    /// The first span from `from` on that holds the work; none if there never is one.
    /// Recorded work stays where it is.
    #[inline]
    pub fn fit(
        self,
        rules: impl TimingData,
        work: WorkOnMachine,
        from: Ticks,
    ) -> Option<FeasibleSpan> {
        let (mut time, mut waited) = (from, None);
        for tries in 0.. {
            time = match self.start_at(rules, work, time) {
                Ok(span) => return Some(FeasibleSpan { span, waited }),
                Err(StartObstacle::Shortage(shortage)) => waited.insert(shortage).until,
                Err(StartObstacle::Pause(time)) => time,
                Err(StartObstacle::NeverEnds) => break,
            };
            let last_chance = || work.last_chance(rules.shop(), from.max(self.busy_until(work)));
            if work.recorded_end.is_some() || tries > PATIENCE && time > last_chance() {
                break;
            }
        }
        None
    }

    /// What is short if the work starts at this time.
    pub fn first_shortage(
        self,
        rules: impl TimingData,
        work: WorkOnMachine,
        start: Ticks,
    ) -> Option<ResourceShortage> {
        match self.start_at(rules, work, start) {
            Err(StartObstacle::Shortage(shortage)) => Some(shortage),
            _ => None,
        }
    }

    fn busy_until(self, work: WorkOnMachine) -> Ticks {
        let profiles = work.uses.iter().filter_map(|used| self.profiles.get(used.resource.index()));
        profiles.filter_map(|it| it.steps.last()).map(|&(time, _)| time).max().unwrap_or(0)
    }

    #[inline]
    fn start_at(
        self,
        rules: impl TimingData,
        work: WorkOnMachine,
        from: Ticks,
    ) -> Result<Span, StartObstacle> {
        let (mut span, mut done) = (Span::new(from, from), 0);
        for piece in work.pieces(rules, from) {
            if done == 0 {
                span = Span::new(piece.span.start, piece.span.start);
            } else if !work.pausable && span.end < piece.span.start {
                return Err(StartObstacle::Pause(span.end));
            }
            if let Some(shortage) = self.shortage(rules, work, piece, span.end) {
                return Err(StartObstacle::Shortage(shortage));
            }
            (span.end, done) = (piece.span.end, piece.done_after());
        }
        match work.recorded_end {
            Some(end) => Ok(Span::new(from, end)),
            None if done < work.length => Err(StartObstacle::NeverEnds),
            None => Ok(span),
        }
    }

    /// A held resource is also needed in the pause before the piece, which began at `paused`.
    #[inline]
    fn shortage(
        self,
        rules: impl TimingData,
        work: WorkOnMachine,
        piece: WorkingSpan,
        paused: Ticks,
    ) -> Option<ResourceShortage> {
        static IDLE: ResourceProfile = ResourceProfile { steps: Vec::new(), total: 0 };
        let needed = || work.uses.iter().filter(|used| piece.done < used.first);
        needed().find_map(|used| {
            let resource = used.resource;
            let amount = needed().filter(|it| it.resource == resource).map(|it| it.amount).sum();
            let start = if used.held { paused } else { piece.span.start };
            let Span { start: first, end: last } = self.counted;
            let span = Span::new(start.max(first), piece.span.end.min(last));
            let profile = self.profiles.get(resource.index()).unwrap_or(&IDLE);
            let until = profile.short_until(span, amount, |time| rules.capacity(resource, time))?;
            Some(ResourceShortage { resource, until: until.min(last) })
        })
    }
}
