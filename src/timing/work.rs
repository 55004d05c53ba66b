//! Joint working time: when work goes on, given the calendars of its machine and its resources.

use super::calendar_index::NEVER;
use super::rules::TimingData;
use crate::shop::{Amount, MachineId, ResourceId, Shop, Span, Ticks};

/// Work that pauses more often than this is taken never to end.
const MAX_PIECES: usize = 1 << 20;
/// After so many steps in vain, a search for a time asks whether there can be one at all.
pub(super) const PATIENCE: usize = 16;

/// A need, with the resource that meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ChosenResource {
    pub resource: ResourceId,
    pub amount: Amount,
    /// It is needed until so much of the work is done.
    pub first: Ticks,
    pub held: bool,
}

/// An operation, a batch or a setup, with its machine and its resources.
#[derive(Clone, Copy, Debug)]
pub(super) struct WorkOnMachine<'a> {
    pub machine: MachineId,
    pub length: Ticks,
    pub uses: &'a [ChosenResource],
    pub pausable: bool,
    /// Recorded work goes on whenever it can until this time, whatever its length.
    pub recorded_end: Option<Ticks>,
}

/// A span in which work goes on and no capacity changes, and how much was done before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct WorkingSpan {
    pub span: Span,
    pub done: Ticks,
}

impl ChosenResource {
    pub fn new(shop: &Shop, resource: ResourceId, amount: Amount, first: Option<Ticks>) -> Self {
        let held = shop[resource].held;
        Self { resource, amount, first: first.filter(|_| !held).unwrap_or(NEVER), held }
    }
}

impl WorkingSpan {
    pub fn done_after(self) -> Ticks {
        self.done + self.span.length()
    }
}

impl WorkOnMachine<'_> {
    /// The pieces from `from` on. They add up to less than the length if the work never ends.
    #[inline]
    pub fn pieces(self, rules: impl TimingData, from: Ticks) -> impl Iterator<Item = WorkingSpan> {
        let (mut time, mut done) = (from.max(0), 0);
        let pieces = std::iter::from_fn(move || {
            let piece = WorkingSpan { span: self.next_span(rules, time, done)?, done };
            (time, done) = (piece.span.end, piece.done_after());
            Some(piece)
        });
        pieces.take(MAX_PIECES)
    }

    #[inline]
    fn next_span(self, rules: impl TimingData, from: Ticks, done: Ticks) -> Option<Span> {
        let (left, stop) = match self.recorded_end {
            Some(end) => (NEVER, end),
            None => (self.length - done, NEVER),
        };
        let (mut time, mut steps) = (from, 0);
        'search: while left > 0 && time < stop {
            let Span { start, end } = rules.stretch(self.machine, time);
            steps += 1;
            if start >= stop || steps > PATIENCE && start > self.last_chance(rules.shop(), from) {
                break;
            }
            let mut end = end.min(start + left).min(stop);
            for used in self.uses.iter().filter(|used| !used.held && done < used.first) {
                let (capacity, until) = rules.capacity(used.resource, start);
                if capacity < used.amount {
                    time = until;
                    continue 'search;
                }
                end = end.min(until).min(start + used.first - done);
            }
            return Some(Span::new(start, end));
        }
        None
    }

    /// A time from which the calendars only repeat what they have offered since `from`.
    #[cold]
    pub fn last_chance(self, shop: &Shop, from: Ticks) -> Ticks {
        let members = self.uses.iter().flat_map(|used| &shop[used.resource].members);
        let calendars = members.map(|it| &it.calendar).chain([&shop[self.machine].calendar]);
        let (settled, week) = calendars.fold((from, 0), |(settled, week), calendar| {
            let exceptions = calendar.extra().last().into_iter().chain(calendar.down().last());
            (exceptions.map(|span| span.end).fold(settled, Ticks::max), calendar.week().max(week))
        });
        settled + 2 * week
    }

    /// When the tick of work begins that has `done` ticks before it.
    pub fn tick_after(self, rules: impl TimingData, from: Ticks, done: Ticks) -> Ticks {
        let piece = self.pieces(rules, from).find(|piece| done < piece.done_after());
        piece.map_or(NEVER, |piece| piece.span.start + done - piece.done)
    }

    /// The first start from `from` on at which the work beyond `done` begins no sooner than `time`.
    pub fn start_to_reach(
        self,
        rules: impl TimingData,
        from: Ticks,
        done: Ticks,
        time: Ticks,
    ) -> Ticks {
        // Pauses can only make an earlier start late enough.
        let (mut low, mut high) = (from, time - done);
        if low >= high || self.length == 0 || self.tick_after(rules, high - 1, done) < time {
            return low.max(high);
        }
        while low < high {
            let middle = low.midpoint(high - 1);
            match self.tick_after(rules, middle, done) < time {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }

    /// The spans in which it goes on, or in which one of its resources is in use. None touch.
    #[inline]
    pub fn spans(
        self,
        rules: impl TimingData,
        start: Ticks,
        used: Option<ChosenResource>,
    ) -> impl Iterator<Item = Span> {
        let (first, held) = used.map_or((NEVER, false), |used| (used.first, used.held));
        let pieces = self.pieces(rules, start).take_while(move |piece| piece.done < first);
        let mut spans = pieces.map(|piece| piece.span).peekable();
        std::iter::from_fn(move || {
            let mut span = spans.next()?;
            while let Some(next) = spans.next_if(|next| held || next.start == span.end) {
                span.end = next.end;
            }
            Some(span)
        })
    }
}
