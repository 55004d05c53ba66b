//! Choosing the resources with which work ends soonest.

use super::profile::ResourceProfiles;
use super::ready::ReadyTimes;
use super::rules::TimingData;
use super::work::{ChosenResource, WorkOnMachine};
use crate::shop::{
    Alternative, MachineId, Need, ONE, OperationId, Pin, ResourceDuration, ResourceId, Shop, Span,
    Ticks,
};

/// The combinations of resources that are timed once one fits, and while none does.
pub(super) const MAX_TRIES: usize = 256;
const MAX_FAILED_TRIES: usize = 4_096;

/// Work whose resources have yet to be chosen.
#[derive(Clone, Copy)]
pub(super) struct UnstaffedWork<'a> {
    pub machine: MachineId,
    /// The least working time. A duration by resource may be longer.
    pub length: Ticks,
    pub pausable: bool,
    pub ready: ReadyTimes,
    pub pin: Pin,
    /// The choices that are wanted, by need. One that the need does not allow leaves it open.
    pub wanted: &'a [Option<ResourceId>],
    durations: &'a [ResourceDuration],
    needs: [&'a [Need]; 2],
    pinned_resources: &'a [ResourceId],
}

/// Tries combinations of resources, and reuses its buffers from one call to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct ResourceChooser {
    /// The best combination of the last call.
    pub chosen: Vec<ChosenResource>,
    /// Its span and its length.
    best: Option<(Span, Ticks)>,
    trial: Vec<ChosenResource>,
    tries: usize,
}

impl<'a> UnstaffedWork<'a> {
    #[inline]
    pub fn operation(shop: &'a Shop, id: OperationId, on: Alternative, ready: ReadyTimes) -> Self {
        let operation = &shop[id];
        Self {
            machine: on.machine,
            length: on.duration,
            pausable: operation.pausable,
            ready,
            pin: operation.pin,
            wanted: &[],
            durations: operation.durations_on(on.machine),
            needs: [&shop[on.machine].needs, &operation.needs],
            pinned_resources: &operation.pinned_resources,
        }
    }

    pub fn setup(shop: &'a Shop, machine: MachineId, length: Ticks, from: Ticks) -> Self {
        Self {
            machine,
            length,
            pausable: true,
            ready: ReadyTimes::at(from),
            pin: Pin::default(),
            wanted: &[],
            durations: &[],
            needs: [&shop[machine].setup_needs, &[]],
            pinned_resources: &[],
        }
    }

    #[inline]
    pub fn need_count(&self) -> usize {
        usize::from(!self.durations.is_empty()) + self.needs[0].len() + self.needs[1].len()
    }

    /// How many combinations of resources there are.
    pub fn combinations(&self) -> usize {
        (0..self.need_count()).map(|need| self.candidates(need)).fold(1, usize::saturating_mul)
    }

    /// None for the need that gives the duration.
    #[inline]
    fn listed(&self, need: usize) -> Option<&'a Need> {
        let index = need.checked_sub(usize::from(!self.durations.is_empty()))?;
        let [first, second] = self.needs;
        Some(first.get(index).unwrap_or_else(|| &second[index - first.len()]))
    }

    #[inline]
    fn candidates(&self, need: usize) -> usize {
        self.listed(need).map_or(self.durations.len(), |listed| listed.any_of.len())
    }

    /// One way to meet a need, and the duration that it gives, if any.
    #[inline]
    fn candidate(&self, shop: &Shop, need: usize, index: usize) -> (ChosenResource, Ticks) {
        match self.listed(need) {
            Some(listed) => {
                (ChosenResource::new(shop, listed.any_of[index], listed.amount, listed.first), 0)
            }
            None => {
                let ResourceDuration { resource, duration, .. } = self.durations[index];
                (ChosenResource::new(shop, resource, ONE, None), duration)
            }
        }
    }

    fn position(&self, need: usize, resource: ResourceId) -> Option<usize> {
        match self.listed(need) {
            Some(listed) => listed.any_of.iter().position(|&it| it == resource),
            None => self.durations.iter().position(|it| it.resource == resource),
        }
    }

    /// The uses that these choices make. The first candidate stands in for one that is not allowed.
    pub fn uses(
        &self,
        shop: &Shop,
        resources: &[ResourceId],
    ) -> impl Iterator<Item = ChosenResource> {
        (0..self.need_count()).map(move |need| {
            let index = resources.get(need).and_then(|&it| self.position(need, it));
            self.candidate(shop, need, index.unwrap_or(0)).0
        })
    }

    /// Whether these resources meet the needs, and any pin on them.
    pub fn allows(&self, resources: impl ExactSizeIterator<Item = ResourceId> + Clone) -> bool {
        resources.len() == self.need_count()
            && resources.clone().enumerate().all(|(need, it)| self.position(need, it).is_some())
            && (self.pinned_resources.is_empty() || resources.eq(self.pinned_resources.to_vec()))
    }

    /// The working time with these uses.
    pub fn length_with(&self, uses: &[ChosenResource]) -> Ticks {
        let by_resource = self.durations.iter().find(|it| it.resource == uses[0].resource);
        by_resource.map_or(0, |it| it.duration).max(self.length)
    }

    /// Where it would run with these uses, which may leave out the last needs.
    #[inline]
    fn span(
        &self,
        rules: impl TimingData,
        load: ResourceProfiles,
        uses: &[ChosenResource],
        length: Ticks,
    ) -> Option<Span> {
        let (machine, recorded_end) = (self.machine, self.pin.end);
        let pausable = self.pausable || recorded_end.is_some();
        let work = WorkOnMachine { machine, length, uses, pausable, recorded_end };
        let from = self.pin.start.unwrap_or_else(|| self.ready.start_of(rules, work));
        let span = load.fit(rules, work, from)?.span;
        self.pin.start.is_none_or(|start| start == span.start).then_some(span)
    }
}

impl ResourceChooser {
    /// The span that ends soonest, and the working time; none if no resources ever let it run.
    /// Wanted resources with which it never runs give way to others.
    #[inline]
    pub fn choose(
        &mut self,
        rules: impl TimingData,
        load: ResourceProfiles,
        request: &UnstaffedWork,
    ) -> Option<(Span, Ticks)> {
        self.chosen.clear();
        let pinned = request.pinned_resources.len();
        if pinned != 0 && pinned != request.need_count() {
            return None;
        }
        if request.need_count() == 0 {
            return Some((request.span(rules, load, &[], request.length)?, request.length));
        }
        (self.best, self.tries) = (None, 0);
        self.branch(rules, load, request, request.length);
        if self.best.is_none() && !request.wanted.is_empty() {
            self.tries = 0;
            self.branch(rules, load, &UnstaffedWork { wanted: &[], ..*request }, request.length);
        }
        self.best
    }

    /// Tries each candidate for the first need that the trial lacks.
    fn branch(
        &mut self,
        rules: impl TimingData,
        load: ResourceProfiles,
        request: &UnstaffedWork,
        length: Ticks,
    ) {
        let need = self.trial.len();
        let position = |resource| request.position(need, resource);
        let candidates = match request.pinned_resources.get(need) {
            Some(&pinned) => position(pinned).map_or(0..0, |index| index..index + 1),
            None => match request.wanted.get(need).copied().flatten().and_then(position) {
                Some(index) => index..index + 1,
                None => 0..request.candidates(need),
            },
        };
        let (is_last, is_only) = (need + 1 == request.need_count(), candidates.len() == 1);
        for index in candidates {
            let (used, duration) = request.candidate(rules.shop(), need, index);
            let length = length.max(duration);
            let limit = if self.best.is_some() { MAX_TRIES } else { MAX_FAILED_TRIES };
            if self.tries >= limit || !self.is_better(request.ready.start + length, length) {
                continue;
            }
            self.trial.push(used);
            if is_only && !is_last {
                self.branch(rules, load, request, length);
            } else {
                self.tries += 1;
                // Further needs can only delay it, so this end is a bound on theirs.
                let span = request.span(rules, load, &self.trial, length);
                match span.filter(|span| self.is_better(span.end, length)) {
                    Some(span) if is_last => {
                        self.best = Some((span, length));
                        self.chosen.clone_from(&self.trial);
                    }
                    Some(_) => self.branch(rules, load, request, length),
                    None => {}
                }
            }
            self.trial.pop();
        }
    }

    #[inline]
    fn is_better(&self, end: Ticks, length: Ticks) -> bool {
        self.best.is_none_or(|(span, shortest)| (end, length) < (span.end, shortest))
    }
}
