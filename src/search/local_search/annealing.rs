//! Simulated annealing that adapts its temperature, so that it needs no scale for the objective.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::neighbourhood::{Neighbourhood, TimedMove};
use crate::search::walker::{
    AnnealingSettings, MoveCounter, ObjectiveFocus, PushSettings, WalkMethod, Walker,
};
use crate::search::{Decisions, Objective, Rng, Score, Solution};
use crate::shop::{JobId, Metrics};
use crate::timing::{Problem, ScheduleMeasures};

/// Infeasibility is level 0.
const FIRST_LEVEL: usize = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct AnnealingState {
    /// For infeasibility and for each level; unset until a move is worse on it.
    temperatures: [Option<f64>; Objective::MAX_LEVELS + 1],
    #[serde(rename = "urges")]
    penalties: TardinessPenalties,
}

pub struct Annealing {
    pub neighbourhood: Neighbourhood,
    best: (Decisions, ScheduleMeasures),
    settings: AnnealingSettings,
    /// What the first level cannot fall below.
    floor: f64,
    pub state: AnnealingState,
}

impl Annealing {
    pub fn new(neighbourhood: Neighbourhood, best: &Solution, state: AnnealingState) -> Self {
        let best = (best.decisions.clone(), best.measures);
        Self { neighbourhood, best, settings: AnnealingSettings::default(), floor: f64::MIN, state }
    }

    /// Tries one move, and keeps `score` up to date.
    fn step(&mut self, problem: &Problem, objective: &Objective, score: &mut Score, rng: &mut Rng) {
        // With no job late, say, there is nothing to gain by making one late.
        let focus =
            if score.value() <= self.floor { ObjectiveFocus::Ties } else { self.settings.focus };
        let strict = focus == ObjectiveFocus::Ties;
        // The threshold of acceptance is drawn first, so that timing can stop once a move exceeds it.
        let threshold = -rng.random::<f64>().max(f64::MIN_POSITIVE).ln();
        let temperature = if strict { Some(0.0) } else { self.state.temperatures[FIRST_LEVEL] };
        let tolerance = temperature.map_or(f64::INFINITY, |temperature| temperature * threshold);

        let Some(TimedMove { measures, surcharges }) =
            self.neighbourhood.propose(problem, focus, &self.settings.mix, tolerance, rng)
        else {
            if !strict {
                self.adapt_temperature(FIRST_LEVEL, false);
            }
            return self.neighbourhood.reject(problem);
        };
        let new = objective.score(&measures);
        let accepted = match first_change(score, &new, surcharges) {
            None | Some((_, ..0.0)) => true,
            Some((0, _)) if !self.neighbourhood.may_break_pins(problem) => false,
            Some((FIRST_LEVEL, _)) if strict => false,
            Some((level, _)) if level > FIRST_LEVEL && focus == ObjectiveFocus::First => true,
            Some((level, change)) => {
                let guess = change.min(1e300) * self.settings.acceptance;
                let accepted =
                    change < *self.state.temperatures[level].get_or_insert(guess) * threshold;
                self.adapt_temperature(level, accepted);
                accepted
            }
        };
        if accepted {
            self.neighbourhood.accept(problem, objective, measures);
            *score = objective.score(&self.neighbourhood.measures);
        } else {
            self.neighbourhood.reject(problem);
        }
    }

    /// Lowers the temperature after an accepted worse move, and raises it a little after another.
    fn adapt_temperature(&mut self, level: usize, accepted: bool) {
        let is_fixed = level == FIRST_LEVEL && self.settings.temperature > 0.0;
        if !is_fixed && let Some(temperature) = &mut self.state.temperatures[level] {
            *temperature *=
                1.0 + self.settings.gain * (self.settings.acceptance - f64::from(accepted));
            *temperature = temperature.clamp(f64::MIN_POSITIVE, f64::MAX);
        }
    }

    fn reprice(&mut self, problem: &Problem, objective: &Objective) {
        let urgency =
            if self.settings.focus == ObjectiveFocus::Ties { 1.0 } else { self.settings.urgency };
        self.neighbourhood.surcharge(self.state.penalties.surcharges(urgency));
        self.neighbourhood.reprice(problem, objective);
    }
}

/// A move is judged by the first level that it changes.
fn first_change(old: &Score, new: &Score, surcharges: f64) -> Option<(usize, f64)> {
    let mut changes = [(new.infeasibility - old.infeasibility) as f64; Objective::MAX_LEVELS + 1];
    for (change, (new, old)) in
        changes[FIRST_LEVEL..].iter_mut().zip(new.values.iter().zip(old.values))
    {
        *change = new - old;
    }
    changes[FIRST_LEVEL] += surcharges;
    changes.into_iter().enumerate().find(|&(_, change)| change != 0.0)
}

impl Walker for Annealing {
    fn walk(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        counter: &mut MoveCounter,
        rng: &mut Rng,
    ) {
        let mut current = objective.score(&self.neighbourhood.measures);
        let mut record = objective.score(&self.best.1);
        while counter.may_continue() {
            let (penalties, push) = (&mut self.state.penalties, &self.settings.push);
            if self.settings.urgency > 1.0 && penalties.count_move(push) {
                penalties.push_another(problem, &self.neighbourhood, push, rng);
                self.reprice(problem, objective);
            }
            self.step(problem, objective, &mut current, rng);
            let improved = current < record;
            if improved {
                self.best.0.copy_from(self.neighbourhood.decisions());
                (self.best.1, record) = (self.neighbourhood.measures, current);
            }
            counter.count(improved);
        }
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.best.0.clone()
    }

    fn set_best_measures(&mut self, measures: ScheduleMeasures) {
        self.best.1 = measures;
    }

    fn current_decisions(&self, _: &Problem) -> Decisions {
        self.neighbourhood.decisions().clone()
    }

    fn current_measures(&self, _: &Problem, _: &ScheduleMeasures) -> ScheduleMeasures {
        self.neighbourhood.measures
    }

    fn adjust(&mut self, problem: &Problem, objective: &Objective, method: &WalkMethod) {
        if let WalkMethod::Anneal(settings) = method {
            self.settings = settings.clone();
        }
        if self.settings.temperature > 0.0 {
            self.state.temperatures[FIRST_LEVEL] = Some(self.settings.temperature);
        }
        self.floor = objective.lower_bound(&Metrics::default()).unwrap_or(f64::MIN);
        self.neighbourhood.follow(problem, objective);
        self.reprice(problem, objective);
    }
}

/// The late jobs that count for more than they should, until the search has made room for them.
///
/// A job that misses a shift's end is late by the whole night or weekend, and no single move brings
/// it back. While it is pushed, a series of moves does, at the expense of jobs that have slack.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct TardinessPenalties {
    /// Newest first, with what a tick of the job's tardiness cost when it was picked.
    #[serde(rename = "urged")]
    pushed: Vec<(JobId, f64)>,
    /// Since the last push.
    moves: u32,
}

impl TardinessPenalties {
    /// True if it is time to push another job.
    #[inline]
    fn count_move(&mut self, settings: &PushSettings) -> bool {
        let next = if self.moves + 1 < settings.every { self.moves + 1 } else { 0 };
        std::mem::replace(&mut self.moves, next) == 0
    }

    fn push_another(
        &mut self,
        problem: &Problem,
        search: &Neighbourhood,
        settings: &PushSettings,
        rng: &mut Rng,
    ) {
        self.pushed.truncate(settings.count - 1);
        self.pushed.iter_mut().for_each(|(_, price)| *price *= settings.decay);
        let all = problem.shop.job_ids().filter(|_| settings.jobs.is_empty());
        let jobs = all.chain(settings.jobs.iter().copied());
        let late = jobs.map(|job| (job, search.lateness_cost(problem, job)));
        let late = Vec::from_iter(late.filter(|(_, late)| late.cost > 0.0));
        let chance = |cost: f64| cost.powf(settings.bias);
        let mut draw =
            rng.random::<f64>() * late.iter().map(|(_, it)| chance(it.cost)).sum::<f64>();
        let picked = late.into_iter().find(|(_, late)| {
            draw -= chance(late.cost);
            draw < 0.0
        });
        if let Some((job, late)) = picked {
            self.pushed.retain(|&(other, _)| other != job);
            self.pushed.insert(0, (job, late.price));
        }
    }

    /// The extra cost of a tick of each job's tardiness. A new one costs `urgency` times in all.
    fn surcharges(&self, urgency: f64) -> impl Iterator<Item = (JobId, f64)> {
        self.pushed.iter().map(move |&(job, price)| (job, price * (urgency - 1.0)))
    }
}
