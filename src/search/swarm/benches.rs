//! Timing a batch of positions on every core.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::Design;
use crate::search::matrix::rows_per_thread;
use crate::search::{Codec, Context, Decoder, Decoding, Matrix, Measures, Problem, Solution};

/// Buffers for each thread, made when they are first needed. A copy begins without any.
#[derive(Default)]
pub struct Benches(Vec<Bench>);

impl Clone for Benches {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Positions to be timed, a row each.
pub struct Batch<'a> {
    pub rows: &'a Matrix,
    /// If only these columns of a row count, the position that supplies the others.
    pub within: Option<(Range<usize>, Matrix)>,
}

pub struct Bench {
    codec: Codec,
    decoder: Decoder,
    decoding: Decoding,
    spliced: Vec<f64>,
}

impl Benches {
    /// The measures of each row that budget and interrupt let it reach. It offers them all.
    pub fn measure(
        &mut self,
        context: &mut Context,
        design: &Design,
        batch: &Batch,
    ) -> Vec<Option<Measures>> {
        let mut found = vec![None; batch.rows.rows()];
        let granted = context.budget.allot(found.len() as u64) as usize;
        let (problem, interrupt) = (&*context.problem, &context.budget.interrupt);
        // Worked out here, since a thread that waited for it could be handed more of this batch.
        batch.rows.cells();

        let share = rows_per_thread(granted, 2 * problem.operation_count());
        while self.0.len() < granted.div_ceil(share) {
            self.0.push(Bench::new(problem, design));
        }
        let shares = found[..granted].par_chunks_mut(share).zip(&mut self.0);
        shares.enumerate().for_each(|(number, (found, bench))| {
            for (row, found) in (number * share..).zip(found).take_while(|_| !interrupt.is_due()) {
                *found = Some(bench.measure(problem, batch, row));
            }
        });

        context.budget.refund((granted - found.iter().flatten().count()) as u64);
        for (row, measures) in found.iter().enumerate() {
            if measures.as_ref().is_some_and(|measures| context.wants(measures)) {
                let solution = self.0[0].solution(&context.problem, batch, row);
                context.offer(&solution);
            }
        }
        found
    }
}

impl Bench {
    pub fn new(problem: &Problem, design: &Design) -> Self {
        let (codec, decoder) = (Codec::new(problem, design.encoding), Decoder::new(problem));
        Self { codec, decoder, decoding: design.decoding, spliced: Vec::new() }
    }

    pub fn solution(&mut self, problem: &Problem, batch: &Batch, row: usize) -> Arc<Solution> {
        let decisions = self.codec.decode(problem, batch.position(row, &mut self.spliced));
        Arc::new(self.decoder.keep(problem, decisions.clone(), self.decoding))
    }

    fn measure(&mut self, problem: &Problem, batch: &Batch, row: usize) -> Measures {
        let decisions = self.codec.decode(problem, batch.position(row, &mut self.spliced));
        self.decoder.measure(problem, decisions, self.decoding)
    }
}

impl<'a> Batch<'a> {
    pub fn whole(rows: &'a Matrix) -> Self {
        Self { rows, within: None }
    }

    pub fn position<'b>(&'b self, row: usize, spliced: &'b mut Vec<f64>) -> &'b [f64] {
        let Some((columns, context)) = &self.within else { return self.rows.row(row) };
        context.cells().clone_into(spliced);
        spliced[columns.clone()].copy_from_slice(&self.rows.row(row)[columns.clone()]);
        spliced
    }
}
