//! Phases that run side by side, each on its own, and pass their best on round a ring.

use std::sync::{Arc, mpsc};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::resident::{self, Charter, Ferry, News, Resident};
use super::{MAX_SEEDS, Moment, Stint};
use crate::error::{Error, Result};
use crate::pipeline::BlockProgress;
use crate::pipeline::allowance::{Allowance, Spent};
use crate::pipeline::pass::Terms;
use crate::pipeline::phase::{Body, Migration, PhaseId};
use crate::pipeline::plan::Plan;
use crate::pipeline::rehearsal::Act;
use crate::search::Solution;

/// The operations that an island times in one step of its phase, which keeps that step short.
const OPERATIONS_IN_A_STEP: u64 = 1_000_000;
const USUAL_MIGRATIONS: f64 = 20.0;
const MAX_PLOTS: usize = 16;

pub struct Islands {
    islands: Vec<Island>,
    rhythm: Rhythm,
    /// The evaluations that each island should have made by now.
    goal: u64,
    /// How many may work at once.
    threads: usize,
}

struct Island {
    phase: PhaseId,
    ferry: Ferry,
    is_over: bool,
}

#[derive(Clone, Copy)]
struct Rhythm {
    /// An island's evaluations in a step, and between two migrations.
    stride: u64,
    every: u64,
    migrants: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    goal: u64,
    /// Each with whether it is over.
    islands: Vec<(resident::Saved, bool)>,
}

impl Islands {
    pub fn new(plan: &Plan, terms: Terms) -> Result<Self> {
        let islands = Self::settle(plan, terms, None)?;
        // A checkpoint before their first step must know that they have begun.
        let accounts = islands.ask(|_| |resident: &mut Resident| Ok(resident.accounts()))?;
        for (island, accounts) in islands.islands.iter().zip(accounts) {
            plan.ledger.borrow_mut()[plan.family(island.phase)].clone_from_slice(&accounts);
        }
        Ok(islands)
    }

    pub fn restore(plan: &Plan, terms: Terms, saved: &Saved) -> Result<Self> {
        let islands = Self::settle(plan, terms, Some(saved))?;
        islands.ask(|_| |_: &mut Resident| Ok(()))?;
        Ok(islands)
    }

    pub fn rehearse(plan: &Plan, terms: Terms, act: Act) -> Result<()> {
        let (_, all) = divide(plan, terms)?;
        all.into_iter().try_for_each(|terms| Stint::rehearse(plan, terms, act))
    }

    fn settle(plan: &Plan, terms: Terms, saved: Option<&Saved>) -> Result<Self> {
        let ((rhythm, all), threads) = (divide(plan, terms)?, plan.threads());
        let mut islands = Vec::new();
        for (index, &terms) in all.iter().enumerate() {
            let saved = saved.map(|saved| &saved.islands[index]);
            let host = match saved {
                Some((saved, _)) if !plan.is_reseeded.get() => saved.host().clone(),
                Some((saved, _)) => saved.host().clone().reseeded(&mut plan.host.context().streams),
                None => plan.host.offshoot(),
            };
            let ferry = Ferry::new(Charter {
                blueprint: plan.blueprint((threads / all.len()).max(1)),
                accounts: plan.ledger.borrow()[plan.family(terms.phase)].to_vec(),
                saved: saved.map(|(saved, _)| saved.clone()),
                terms,
                host,
            })?;
            islands.push(Island {
                phase: terms.phase,
                ferry,
                is_over: saved.is_some_and(|saved| saved.1),
            });
        }
        Ok(Self { islands, rhythm, goal: saved.map_or(0, |saved| saved.goal), threads })
    }

    pub fn have_ended(&self) -> bool {
        self.islands.iter().all(|island| island.is_over)
    }

    pub fn advance(&mut self, plan: &Plan, Moment { now, left }: Moment) -> Result<bool> {
        let Rhythm { stride, every, migrants } = self.rhythm;
        let next_migration = (self.goal / every + 1) * every;
        self.goal = next_migration.min(self.goal + stride);
        let (goal, parts, sent) = (self.goal, self.parts(left), Instant::now());
        let news = self.ask(|index| {
            let left = parts[index];
            move |resident: &mut Resident| Ok(resident.work(goal, now.seconds, left, sent))
        })?;
        self.take_in(plan, news)?;
        if goal == next_migration && migrants > 0 && self.islands.len() > 1 {
            let mut parties =
                self.ask(|_| move |resident: &mut Resident| resident.elite(migrants))?;
            parties.rotate_right(1);
            self.ask(|index| {
                let party = parties[index].clone();
                move |resident: &mut Resident| {
                    resident.welcome(&party);
                    Ok(())
                }
            })?;
        }
        Ok(true)
    }

    pub fn fire(&mut self, plan: &Plan, rule: &str, moment: Moment) -> Result<usize> {
        let parts = self.parts(moment.left);
        let answers = self.ask(|index| {
            let (rule, left) = (rule.to_owned(), parts[index]);
            move |resident: &mut Resident| Ok(resident.fire(&rule, left))
        })?;
        let (counts, news): (Vec<_>, _) = answers.into_iter().unzip();
        self.take_in(plan, news)?;
        Ok(counts.into_iter().sum())
    }

    pub fn solutions(&self, most: usize) -> Result<Vec<Arc<Solution>>> {
        Ok(self.ask(|_| move |resident: &mut Resident| resident.elite(most))?.concat())
    }

    pub fn blocks(&self, plan: &Plan) -> Vec<BlockProgress> {
        // An island that cannot answer fails the next step.
        let all = self.ask(|_| |resident: &mut Resident| Ok(resident.blocks())).unwrap_or_default();
        let labelled = self.islands.iter().zip(all).flat_map(|(island, blocks)| {
            let label = plan.phases[island.phase].label();
            blocks.into_iter().map(move |block| block.within(&label))
        });
        labelled.collect()
    }

    pub fn save(&self) -> Result<Saved> {
        let saved = self.ask(|_| |resident: &mut Resident| resident.save())?;
        let islands = saved.into_iter().zip(self.islands.iter().map(|island| island.is_over));
        Ok(Saved { goal: self.goal, islands: islands.collect() })
    }

    /// What each may spend of `left`, in index order.
    fn parts(&self, left: Allowance) -> Vec<Allowance> {
        let live = self.islands.iter().filter(|island| !island.is_over).count().max(1);
        let mut parts = left.side_by_side(live);
        let nothing = Allowance { evaluations: Some(0), ..Allowance::default() };
        let part = |island: &Island| if island.is_over { None } else { parts.next() };
        self.islands.iter().map(part).map(|part| part.unwrap_or(nothing)).collect()
    }

    /// In index order, so that it does not matter which finished first.
    fn take_in(&mut self, plan: &Plan, news: Vec<News>) -> Result<()> {
        let (mut context, mut board) = (plan.host.context(), plan.host.board());
        let (mut failure, mut currents) = (None, Vec::new());
        context.budget.limit = None;
        board.plots.clear();
        for (island, news) in self.islands.iter_mut().zip(news) {
            let label = plan.phases[island.phase].label();
            context.budget.allot(news.evaluations);
            news.found.iter().for_each(|solution| context.offer(solution));
            island.is_over = news.is_over;
            plan.ledger.borrow_mut()[plan.family(island.phase)].clone_from_slice(&news.accounts);
            board
                .plots
                .extend(news.plots.iter().map(|(name, value)| (format!("{label} {name}"), *value)));
            board.log.extend(news.log.iter().map(|line| format!("{label}: {line}")));
            board.unlogged += news.unlogged;
            currents.extend(news.current);
            failure = failure.or(news.failure);
        }
        board.plots.truncate(MAX_PLOTS);
        board.current = currents.into_iter().min_by_key(|current| context.goal().score(current));
        failure.map_or(Ok(()), Err)
    }

    /// Has every island do its errand, no more at once than the run has threads.
    fn ask<T, Errand>(&self, errand: impl Fn(usize) -> Errand) -> Result<Vec<T>>
    where
        T: Send + 'static,
        Errand: FnOnce(&mut Resident) -> Result<T> + Send + 'static,
    {
        let (results, arrivals) = mpsc::channel();
        let mut answers = Vec::new();
        for (index, island) in self.islands.iter().enumerate() {
            if index >= self.threads {
                answers.extend(arrivals.recv());
            }
            island.ferry.send(index, results.clone(), errand(index));
        }
        drop(results);
        answers.extend(arrivals);
        if answers.len() < self.islands.len() {
            return Err(Error::failure("an island has gone silent"));
        }
        answers.sort_by_key(|&(index, _)| index);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }
}

/// The islands' rhythm, and the terms of each: all of the time, and an equal part of the work.
fn divide(plan: &Plan, whole: Terms) -> Result<(Rhythm, Vec<Terms>)> {
    let phase = &plan.phases[whole.phase];
    let Body::Islands(Migration { every, size }) = &phase.body else {
        unreachable!("islands are made only for a phase that has them")
    };
    let stride = (OPERATIONS_IN_A_STEP / plan.variables(0.0).operations as u64).max(1);
    let count = phase.members.len();
    // What steps buy does not depend on the threads, and nor may anything that follows from it.
    let by_steps = whole.allowance.iterations.map(|steps| steps.saturating_mul(stride));
    let effort = by_steps.map_or((whole.effort / count as f64).round(), |most| {
        whole.allowance.evaluations.map_or(most, |all| most.min(all / count as u64)) as f64
    });
    let variables = plan.variables(effort);
    let every = every.as_ref().map(|every| every.count(&variables, "`every`", 1..=u64::MAX >> 2));
    let size = size.as_ref().map(|size| size.count(&variables, "`size`", 0..=MAX_SEEDS as u64));
    let every = every.transpose()?.unwrap_or((effort / USUAL_MIGRATIONS).max(1.0) as u64);
    let rhythm = Rhythm { stride, every, migrants: size.transpose()?.unwrap_or(1) as usize };

    let steps_in_an_epoch = every.div_ceil(stride);
    let reach = |steps: u64| {
        (steps / steps_in_an_epoch)
            .saturating_mul(every)
            .saturating_add(steps % steps_in_an_epoch * stride)
    };
    let stepped =
        Allowance { evaluations: whole.allowance.iterations.map(reach), ..Allowance::default() };
    let began = Spent { seconds: whole.began.seconds, ..Spent::default() };
    let terms = |(&id, part): (&PhaseId, Allowance)| {
        let ends = plan.phases[id].until.ends(&variables)?;
        let allowance = part.within(stepped).within(ends.limits.into());
        Ok(Terms { phase: id, ends, allowance, effort, began })
    };
    let all = phase.members.iter().zip(whole.allowance.side_by_side(count)).map(terms);
    Ok((rhythm, all.collect::<Result<_>>()?))
}
