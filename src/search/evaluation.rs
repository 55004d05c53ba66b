//! The evaluation loop of swarms, generations and colonies.

use std::sync::Arc;

use rayon::prelude::*;

use super::budget::{Budget, StopSignal};
use super::matrix::rows_per_thread;
use super::{Decoder, Decoding, Encoding, Matrix, ParticleCodec, SearchContext, Solution};

/// Evaluates the candidates in parallel, and returns a result for each. It is None for those that
/// the budget or an interrupt cut off; only the others count as evaluations.
///
/// Only the candidates that the budget allows are taken from the iterator. `cost` is about how many
/// numbers an evaluation handles, which decides how many threads are worth waking. Each thread gets
/// one of the `buffers`, and missing ones are added with `new_buffers`.
pub fn evaluate_batch<C: Send, B: Send, R: Send>(
    budget: &mut Budget,
    candidates: impl ExactSizeIterator<Item = C>,
    cost: usize,
    (buffers, new_buffers): (&mut Vec<B>, impl FnMut() -> B),
    evaluate: impl Fn(&mut B, &mut C, &StopSignal) -> Option<R> + Sync,
) -> Vec<Option<R>> {
    let mut results = Vec::from_iter((0..candidates.len()).map(|_| None));
    let granted = budget.allot(candidates.len() as u64) as usize;
    let mut candidates = Vec::from_iter(candidates.take(granted));
    let (share, interrupt) = (rows_per_thread(granted, cost), &budget.interrupt);
    buffers.resize_with(buffers.len().max(granted.div_ceil(share)), new_buffers);

    let shares = candidates.par_chunks_mut(share).zip(results.par_chunks_mut(share));
    shares.zip(buffers).for_each(|((candidates, results), buffers)| {
        let in_time = candidates.iter_mut().zip(results).take_while(|_| !interrupt.is_due());
        in_time.for_each(|(candidate, result)| *result = evaluate(buffers, candidate, interrupt));
    });
    budget.refund((granted - results.iter().flatten().count()) as u64);
    results
}

/// The solutions of the rows of keys, up to the first that the budget or an interrupt cuts off.
pub fn decode_rows(
    context: &mut SearchContext,
    keys: &Matrix,
    encoding: Encoding,
    decoding: Decoding,
) -> Vec<Arc<Solution>> {
    let problem = &*context.problem;
    let found = evaluate_batch(
        &mut context.budget,
        keys.cells().chunks_exact(keys.columns()),
        2 * problem.operation_count(),
        (&mut Vec::new(), || (ParticleCodec::new(problem, encoding), Decoder::new(problem))),
        |(codec, decoder), row, _| {
            Some(Arc::new(decoder.keep(problem, codec.decode(problem, row).clone(), decoding)))
        },
    );
    context.note_batch(found.iter().flatten().map(|solution| &solution.measures));
    found.iter().flatten().for_each(|solution| context.offer(solution));
    found.into_iter().map_while(|solution| solution).collect()
}
