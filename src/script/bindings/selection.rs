//! Choosing among the members of a generation.

use rhai::Dynamic;

use super::generation::{GenerationHandle, column, compare, copy, derive, per_member, size};
use crate::error::Error;
use crate::script::api::ApiBuilder;
use crate::script::language::arguments::{ScriptResult, count};
use crate::search::Matrix;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Selection",
        "Each of these gives a new generation. `keys` is a column in which less is better; \
         without it, members are judged by the whole objective.",
    )
    .property(
        "generation.rank -> Matrix",
        "How many members are better than each by the whole objective.",
        |g: &mut GenerationHandle| ranks(g),
    )
    .function(
        "generation.fittest(count, keys: Matrix) -> Generation",
        "The best members, best first; of equals, the earlier.",
        fittest,
    )
    .overload("generation.fittest(count) -> Generation", |g: GenerationHandle, count: Dynamic| {
        fittest(g.clone(), count, Dynamic::from(ranks(&g)?))
    })
    .function(
        "generation.tournaments(count, entrants, keys: Matrix) -> Generation",
        "The winners of `count` tournaments, each among `entrants` members drawn at random.",
        tournaments,
    )
    .overload(
        "generation.tournaments(count, entrants) -> Generation",
        |g: GenerationHandle, count: Dynamic, entrants: Dynamic| {
            tournaments(g.clone(), count, entrants, Dynamic::from(ranks(&g)?))
        },
    )
    .function(
        "generation.draw(count, weights: Matrix) -> Generation",
        "Members drawn at random, with repeats: evenly, or by roulette in proportion to `weights`.",
        draw,
    )
    .overload("generation.draw(count) -> Generation", |g: GenerationHandle, count: Dynamic| {
        draw(g, count, 1.0.into())
    })
    .function("generation.join(other: Generation) -> Generation", "The members of both.", join)
    .function(
        "generation.replace(mask: Matrix, other: Generation) -> Generation",
        "Takes the members of `other` where the mask is 1, and keeps its own elsewhere.",
        replace,
    )
    .function(
        "generation.beats(other: Generation) -> Matrix",
        "1 where a member is better by the whole objective than that of `other`, else 0.",
        beats,
    );
}

fn ranks(g: &GenerationHandle) -> ScriptResult<Matrix> {
    Ok(column(g.with(|g, context| g.ranks(&context.objective))?))
}

fn fittest(g: GenerationHandle, wanted: Dynamic, keys: Dynamic) -> ScriptResult<GenerationHandle> {
    let keys = per_member(&g, keys, "the key")?;
    derive(&g, |g, context| Ok(g.fittest(size(context, &wanted)?, &keys)))
}

fn tournaments(
    g: GenerationHandle,
    wanted: Dynamic,
    entrants: Dynamic,
    keys: Dynamic,
) -> ScriptResult<GenerationHandle> {
    let keys = per_member(&g, keys, "the key")?;
    let entrants = count(&entrants, "the number of entrants", 1..=1_000)?;
    derive(&g, |g, context| {
        let (wanted, mut rng) = (size(context, &wanted)?, context.streams.fresh());
        Ok(g.winners(wanted, entrants, &keys, &mut rng, &context.budget.interrupt))
    })
}

fn draw(g: GenerationHandle, wanted: Dynamic, weights: Dynamic) -> ScriptResult<GenerationHandle> {
    let weights = per_member(&g, weights, "the weight")?;
    if let Some(weight) = weights.iter().find(|weight| !(0.0..=f64::MAX).contains(*weight)) {
        let cause = format!("a weight must be finite and at least 0, not {weight}");
        return Err(Error::input(cause).into());
    }
    derive(&g, |g, context| {
        Ok(g.drawn(size(context, &wanted)?, &weights, &mut context.streams.fresh()))
    })
}

fn join(g: GenerationHandle, other: GenerationHandle) -> ScriptResult<GenerationHandle> {
    let other = copy(&other);
    derive(&g, |g, context| {
        size(context, &((g.size() + other.size()) as i64).into())?;
        Ok(g.joined(&other))
    })
}

fn replace(
    g: GenerationHandle,
    mask: Dynamic,
    other: GenerationHandle,
) -> ScriptResult<GenerationHandle> {
    let (mask, other) = (per_member(&g, mask, "the mask")?, copy(&other));
    derive(&g, |g, _| Ok(g.replaced(&mask, &other)?))
}

fn beats(g: GenerationHandle, other: GenerationHandle) -> ScriptResult<Matrix> {
    compare(&g, &other, |context, ours, theirs| {
        context.objective.score(ours) < context.objective.score(theirs)
    })
}
