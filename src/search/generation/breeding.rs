//! Applying an operator to a whole generation, on every core.

use rand::RngExt;
use rayon::prelude::*;

use super::member::Member;
use super::operators::{Crossover, Mutation};
use super::{Generation, members_per_thread};
use crate::error::{Error, Result};
use crate::search::{Context, Problem, Rng};

impl Generation {
    /// Mutates each member its number of `times`, of which a fraction is a chance.
    pub fn mutated(&self, context: &mut Context, mutation: Mutation, times: &[f64]) -> Self {
        let interrupt = context.budget.interrupt.clone();
        self.each(context, |problem, index, rng| {
            let times = (times[index] + rng.random::<f64>()) as usize;
            let turns = (0..times).take_while(|turn| turn % 256 < 255 || !interrupt.is_due());
            (times > 0).then(|| {
                self.members[index].changed(|own| turns.for_each(|_| mutation(problem, own, rng)))
            })
        })
    }

    /// Crosses each member, at its chance, with the mate of its number or with the only one.
    pub fn crossed(
        &self,
        context: &mut Context,
        crossover: Crossover,
        mates: &Self,
        chances: &[f64],
    ) -> Result<Self> {
        self.check_partners(mates)?;
        Ok(self.each(context, |problem, index, rng| {
            let mate = mates.members[index % mates.size()].decisions();
            (rng.random::<f64>() < chances[index])
                .then(|| self.members[index].changed(|own| crossover(problem, own, mate, rng)))
        }))
    }

    /// A generation works member by member with one of its own size, or with a single member.
    pub fn check_partners(&self, partners: &Self) -> Result<()> {
        let (size, theirs) = (self.size(), partners.size());
        if theirs == size || theirs == 1 {
            return Ok(());
        }
        Err(Error::input(format!("a generation of {size} cannot be paired with one of {theirs}"))
            .help(format!("`draw({size})` gives as many of its members as are needed")))
    }

    /// Replaces the members for which `successor` gives another.
    pub(super) fn each(
        &self,
        context: &mut Context,
        successor: impl Fn(&Problem, usize, &mut Rng) -> Option<Member> + Sync,
    ) -> Self {
        let streams = Vec::from_iter(self.members.iter().map(|_| context.streams.fresh()));
        let (problem, interrupt) = (&*context.problem, &context.budget.interrupt);
        let members = (streams.into_par_iter().enumerate())
            .with_min_len(members_per_thread(problem))
            .map(|(index, mut rng)| {
                let next = (!interrupt.is_due()).then(|| successor(problem, index, &mut rng));
                next.flatten().unwrap_or_else(|| self.members[index].clone())
            });
        self.with_members(members.collect())
    }
}
