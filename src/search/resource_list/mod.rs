//! The makespan of a shop whose work needs people or tools: annealing a list of the operations, each
//! with its machine and its resources.
//!
//! Sweeps go along the list in the shop and in the shop reversed in time, by turns. Between two, the
//! list is sorted by the operations' ends, which is the justification of project scheduling.

mod modes;
mod sweep;

use self::modes::{ModeChoices, OperationMode, RowLayout};
use self::sweep::{ListSweep, sweep};
use super::graph::TimeInt;
use super::specialised::{SpecialisedSearch, SpecialisedState, mean_duration};
use super::specialised_settings::ResourceListSettings;
use super::walker::WalkMethod;
use super::{Decisions, Problem, Rng};
use crate::shop::{Metric, Metrics, OperationId, ShopFeature, ShopFeatures, Ticks};

/// The rows of all places then take 64 MB.
const MAX_CELLS: usize = 1 << 24;

pub struct ResourceListAnnealing {
    layout: RowLayout,
    /// By operation, the quickest first.
    modes: Vec<Vec<OperationMode>>,
    choices: Vec<Vec<ModeChoices>>,
    list: Vec<OperationMode>,
    /// The row before all work.
    releases: Vec<i32>,
    mean_duration: f32,
    /// Of a tick of makespan.
    cost: f64,
    /// Scratch for the sweeps.
    tails: Vec<i32>,
    ends: Vec<i32>,
}

impl SpecialisedSearch for ResourceListAnnealing {
    type Settings = ResourceListSettings;

    const METRICS: &[Metric] = &[Metric::Makespan];

    fn serves(problem: &Problem) -> bool {
        use ShopFeature::{Rates, ResourceDurations, Resources};
        let (shop, features) = (&problem.shop, ShopFeatures::of(&problem.shop));
        let fits = |layout: RowLayout| {
            let longest = |id| Some(Ticks::from(layout.modes(problem, id)?.last()?.0.duration));
            let horizon = || {
                Some(problem.horizon() + shop.operation_ids().map(longest).sum::<Option<Ticks>>()?)
            };
            layout.len * shop.operations.len() <= MAX_CELLS
                && horizon().is_some_and(|it| it < i32::NEVER.ticks())
        };
        features.has(Resources)
            && features.are_plain_or(&[Resources, ResourceDurations, Rates])
            && RowLayout::of(problem).is_some_and(fits)
    }

    fn settings(method: &WalkMethod) -> Option<&Self::Settings> {
        if let WalkMethod::AnnealResources(settings) = method { Some(settings) } else { None }
    }

    fn new(problem: &Problem, weights: &Metrics, state: &SpecialisedState) -> Self {
        const SERVED: &str = "the search is chosen only for a shop that it serves";
        let (shop, decisions) = (&problem.shop, &state.decisions);
        let layout = RowLayout::of(problem).expect(SERVED);
        let of_operation = |id| layout.modes(problem, id).expect(SERVED).into_iter().unzip();
        let (modes, choices): (Vec<Vec<_>>, Vec<Vec<ModeChoices>>) =
            shop.operation_ids().map(of_operation).unzip();
        let chosen = |&id: &OperationId| {
            let (choice, resources) =
                (decisions.choices[id.index()], &decisions.detail(id).resources);
            let is_chosen = |it: &ModeChoices| {
                it.choice == choice
                    && it.resources.iter().copied().map(Some).eq(resources.iter().copied())
            };
            modes[id.index()][choices[id.index()].iter().position(is_chosen).unwrap_or(0)]
        };
        let mut releases = vec![0; layout.len];
        for (release, job) in releases.iter_mut().zip(&shop.jobs) {
            *release = problem.operation(job.first()).release as i32;
        }
        Self {
            list: decisions.sequence.iter().map(chosen).collect(),
            tails: vec![0; layout.len * (modes.len() + 1)],
            ends: vec![0; modes.len()],
            mean_duration: mean_duration(problem) as f32,
            cost: weights[Metric::Makespan] * shop.clock.in_units(1),
            layout,
            modes,
            choices,
            releases,
        }
    }

    fn state(&self) -> SpecialisedState {
        self.decisions(&self.list).into()
    }

    /// Its two sweeps take about as long as so many timings by the decoder.
    fn step_size(_: &Self::Settings) -> u64 {
        4
    }

    fn step(
        &mut self,
        _: &Problem,
        settings: &Self::Settings,
        mut record: f64,
        rng: &mut Rng,
    ) -> Option<Decisions> {
        let (mut found, zeros) = (None, vec![0; self.layout.len]);
        for is_reversed in [false, true] {
            let (first, last) =
                if is_reversed { (&zeros, &self.releases) } else { (&self.releases, &zeros) };
            let mut heads = first.clone();
            self.tails[self.list.len() * last.len()..].copy_from_slice(last);
            let Self { layout, modes, list, tails, mean_duration, .. } = self;
            let mean_duration = *mean_duration;
            sweep(
                ListSweep {
                    layout,
                    modes,
                    settings,
                    mean_duration,
                    list,
                    tails,
                    heads: &mut heads,
                    rng,
                },
                &mut self.ends,
            );

            let makespan =
                heads.iter().zip(last).map(|(head, tail)| head + tail).max().unwrap_or(0);
            self.list.sort_unstable_by_key(|mode| self.ends[mode.operation as usize]);
            self.list.reverse();
            if f64::from(makespan) * self.cost < record {
                // In order of starts, the decoder makes no operation later.
                let mut list = self.list.clone();
                if !is_reversed {
                    list.sort_by_key(|mode| self.ends[mode.operation as usize] - mode.duration);
                }
                (found, record) = (Some(self.decisions(&list)), f64::from(makespan) * self.cost);
            }
        }
        found
    }
}

impl ResourceListAnnealing {
    fn decisions(&self, list: &[OperationMode]) -> Decisions {
        let sequence = list.iter().map(|mode| OperationId::new(mode.operation as usize)).collect();
        let mut decisions = Decisions::new(sequence, vec![0; list.len()]);
        for mode in list {
            let index = mode.operation as usize;
            let place = self.modes[index].iter().position(|it| it == mode);
            let ModeChoices { choice, resources } = &self.choices[index][place.unwrap_or(0)];
            decisions.choices[index] = *choice;
            decisions.detail_mut(OperationId::new(index)).resources =
                resources.iter().copied().map(Some).collect();
        }
        decisions
    }
}
