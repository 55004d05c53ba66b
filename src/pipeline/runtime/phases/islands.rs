//! Phases that run side by side, each on its own, and pass their best solutions round a ring.

use std::rc::Rc;
use std::sync::{Arc, mpsc};
use std::time::Instant;

use super::island::{IslandHandle, IslandInputs, IslandReport, IslandThread};
use super::running::{CallBudget, PhaseKindState, PhaseStarter};
use crate::error::{Error, Result};
use crate::pipeline::config::{CompiledConfig, MigrationTiming, PhaseBudget, PhaseId};
use crate::pipeline::limits::{Limits, UsedBudget};
use crate::pipeline::progress::ComponentProgress;
use crate::pipeline::runtime::checkpoint::{SavedIslands, SavedPhaseKindState};
use crate::script::set_named;
use crate::search::Solution;

const MAX_PLOTS: usize = 16;

pub struct Islands {
    islands: Vec<IslandMember>,
    schedule: MigrationTiming,
    /// The evaluations that each island should have made by now.
    goal: u64,
    /// How many may work at once.
    threads: usize,
}

struct IslandMember {
    phase: PhaseId,
    handle: IslandHandle,
    is_over: bool,
}

impl Islands {
    pub fn new(
        config: &CompiledConfig,
        budget: PhaseBudget,
        saved: Option<&SavedIslands>,
        start: PhaseStarter,
    ) -> Result<Self> {
        let ((schedule, all), threads) = (budget.of_islands(config)?, config.variables.threads);
        let mut islands = Vec::new();
        for (index, &budget) in all.iter().enumerate() {
            let saved = saved.map(|saved| &saved.islands[index]);
            let run = match saved {
                Some((saved, _)) if !config.is_reseeded.get() => saved.run.clone(),
                Some((saved, _)) => saved.run.clone().reseeded(&mut config.run.context().streams),
                None => config.run.for_island(),
            };
            let handle = IslandHandle::new(IslandInputs {
                spec: config.spec.clone(),
                problem: config.problem(),
                threads: (threads / all.len()).max(1),
                interrupt: Arc::clone(&config.run.context().budget.interrupt.requested),
                start,
                totals: config.totals.borrow()[config.with_members(budget.phase)].to_vec(),
                saved: saved.map(|(saved, _)| saved.clone()),
                budget,
                run,
            })?;
            islands.push(IslandMember {
                phase: budget.phase,
                handle,
                is_over: saved.is_some_and(|saved| saved.1),
            });
        }
        let all = Self { islands, schedule, goal: saved.map_or(0, |saved| saved.goal), threads };
        // A checkpoint before their first step must know that they have begun.
        let totals = all.ask(|_| |worker: &mut IslandThread| Ok(worker.totals()))?;
        for (island, totals) in all.islands.iter().zip(totals) {
            config.totals.borrow_mut()[config.with_members(island.phase)].clone_from_slice(&totals);
        }
        Ok(all)
    }

    /// What each may spend of `left`, in index order.
    fn parts(&self, left: Limits) -> Vec<Limits> {
        let live = self.islands.iter().filter(|island| !island.is_over).count().max(1);
        let mut parts = left.side_by_side(live);
        let nothing = Limits::of_evaluations(0);
        let part = |island: &IslandMember| if island.is_over { None } else { parts.next() };
        self.islands.iter().map(part).map(|part| part.unwrap_or(nothing)).collect()
    }

    /// In index order, so that it does not matter which finished first.
    fn merge_reports(&mut self, config: &CompiledConfig, reports: Vec<IslandReport>) -> Result<()> {
        let (mut context, mut shared) = (config.run.context(), config.run.shared());
        let (mut failure, mut currents) = (None, Vec::new());
        context.budget.limit = None;
        shared.plots.clear();
        for (island, report) in self.islands.iter_mut().zip(reports) {
            let label = config.phases[island.phase].label();
            context.merge(report.search);
            config.island_seconds.update(|seconds| seconds + report.processor_seconds);
            island.is_over = report.is_over;
            config.totals.borrow_mut()[config.with_members(island.phase)]
                .clone_from_slice(&report.totals);
            shared.plots.extend(
                report.plots.iter().map(|(name, value)| (format!("{label} {name}"), *value)),
            );
            for (name, value) in report.figures {
                set_named(&mut shared.figures, &format!("{label} {name}"), value);
            }
            shared.log.extend(report.log.iter().map(|line| format!("{label}: {line}")));
            shared.unlogged += report.unlogged;
            currents.extend(report.current);
            failure = failure.or(report.failure);
        }
        shared.plots.truncate(MAX_PLOTS);
        shared.current = currents.into_iter().min_by_key(|current| context.goal().score(current));
        failure.map_or(Ok(()), Err)
    }

    /// Has every island do its work, no more at once than the run has threads.
    fn ask<T, Work>(&self, work_for: impl Fn(usize) -> Work) -> Result<Vec<T>>
    where
        T: Send + 'static,
        Work: FnOnce(&mut IslandThread) -> Result<T> + Send + 'static,
    {
        let (results, arrivals) = mpsc::channel();
        let mut answers = Vec::new();
        for (index, island) in self.islands.iter().enumerate() {
            if index >= self.threads {
                answers.extend(arrivals.recv());
            }
            island.handle.send(index, results.clone(), work_for(index));
        }
        drop(results);
        answers.extend(arrivals);
        if answers.len() < self.islands.len() {
            return Err(Error::failure("the thread of an island has ended unexpectedly"));
        }
        answers.sort_by_key(|&(index, _)| index);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }
}

impl PhaseKindState for Islands {
    fn advance(
        &mut self,
        config: &Rc<CompiledConfig>,
        CallBudget { now, left }: CallBudget,
    ) -> Result<bool> {
        let MigrationTiming { stride, every, migrants } = self.schedule;
        let next_migration = (self.goal / every + 1) * every;
        self.goal = next_migration.min(self.goal + stride);
        let (goal, parts, sent) = (self.goal, self.parts(left), Instant::now());
        let reports = self.ask(|index| {
            let left = parts[index];
            move |worker: &mut IslandThread| Ok(worker.work(goal, now.seconds, left, sent))
        })?;
        self.merge_reports(config, reports)?;
        if goal == next_migration && migrants > 0 && self.islands.len() > 1 {
            let mut emigrants =
                self.ask(|_| move |worker: &mut IslandThread| worker.best_solutions(migrants))?;
            emigrants.rotate_right(1);
            self.ask(|index| {
                let migrants = emigrants[index].clone();
                move |worker: &mut IslandThread| {
                    worker.welcome(&migrants);
                    Ok(())
                }
            })?;
        }
        Ok(true)
    }

    fn fire(&mut self, config: &Rc<CompiledConfig>, rule: &str, call: CallBudget) -> Result<usize> {
        let parts = self.parts(call.left);
        let answers = self.ask(|index| {
            let (rule, left) = (rule.to_owned(), parts[index]);
            move |worker: &mut IslandThread| Ok(worker.fire(&rule, left))
        })?;
        let (counts, reports): (Vec<_>, _) = answers.into_iter().unzip();
        self.merge_reports(config, reports)?;
        Ok(counts.into_iter().sum())
    }

    fn solutions(&self, _: &CompiledConfig, most: usize) -> Result<Vec<Arc<Solution>>> {
        Ok(self.ask(|_| move |worker: &mut IslandThread| worker.best_solutions(most))?.concat())
    }

    fn blocks(&self, config: &CompiledConfig) -> Vec<ComponentProgress> {
        // An island that cannot answer fails the next step.
        let all = self.ask(|_| |worker: &mut IslandThread| Ok(worker.blocks())).unwrap_or_default();
        let labelled = self.islands.iter().zip(all).flat_map(|(island, blocks)| {
            let label = config.phases[island.phase].label();
            blocks.into_iter().map(move |block| block.within(&label))
        });
        labelled.collect()
    }

    fn save(&self, _: &CompiledConfig) -> Result<SavedPhaseKindState> {
        let saved = self.ask(|_| |worker: &mut IslandThread| worker.save())?;
        let islands = saved.into_iter().zip(self.islands.iter().map(|island| island.is_over));
        Ok(SavedPhaseKindState::Islands(SavedIslands {
            goal: self.goal,
            islands: islands.collect(),
        }))
    }

    fn has_ended(&self, _: &CompiledConfig, _: UsedBudget) -> bool {
        self.islands.iter().all(|island| island.is_over)
    }

    /// Only an island's own phases are sent migrants, and they cannot hold islands.
    fn welcome(&mut self, _: &CompiledConfig, _: &[Arc<Solution>]) {}
}
