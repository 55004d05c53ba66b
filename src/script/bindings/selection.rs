//! Choosing among the members of a generation.

use rhai::Dynamic;

use super::Api;
use super::generation::{Held, column, compare, copy, derive, per_member, size};
use crate::error::Error;
use crate::script::arguments::{Fallible, count};
use crate::search::Matrix;

pub fn register(api: &mut Api) {
    api.topic(
        "Selection",
        "Each of these gives a new generation. `keys` is a column in which less is better; \
         without it, members are judged by the whole objective.",
    )
    .property(
        "generation.rank -> Matrix",
        "How many members are better than each by the whole objective.",
        |g: &mut Held| standings(g),
    )
    .function(
        "generation.fittest(count, keys: Matrix) -> Generation",
        "The best members, best first; of equals, the earlier.",
        fittest,
    )
    .overload("generation.fittest(count) -> Generation", |g: Held, count: Dynamic| {
        fittest(g.clone(), count, Dynamic::from(standings(&g)?))
    })
    .function(
        "generation.tournaments(count, entrants, keys: Matrix) -> Generation",
        "The winners of `count` tournaments, each among `entrants` members drawn at random.",
        tournaments,
    )
    .overload(
        "generation.tournaments(count, entrants) -> Generation",
        |g: Held, count: Dynamic, entrants: Dynamic| {
            tournaments(g.clone(), count, entrants, Dynamic::from(standings(&g)?))
        },
    )
    .function(
        "generation.draw(count, weights: Matrix) -> Generation",
        "Members drawn at random, with repeats: evenly, or by roulette in proportion to `weights`.",
        draw,
    )
    .overload("generation.draw(count) -> Generation", |g: Held, count: Dynamic| {
        draw(g, count, 1.0.into())
    })
    .function("generation.join(other: Generation) -> Generation", "The members of both.", join)
    .function(
        "generation.replace(mask: Matrix, other: Generation) -> Generation",
        "Has the members of `other` where the mask is 1, and its own elsewhere.",
        replace,
    )
    .function(
        "generation.beats(other: Generation) -> Matrix",
        "1 where a member is better by the whole objective than that of `other`, else 0.",
        beats,
    );
}

fn standings(g: &Held) -> Fallible<Matrix> {
    Ok(column(g.with(|g, context| g.ranks(&context.objective))?))
}

fn fittest(g: Held, wanted: Dynamic, keys: Dynamic) -> Fallible<Held> {
    let keys = per_member(&g, keys, "the key")?;
    derive(&g, |g, context| Ok(g.fittest(size(context, &wanted)?, &keys)))
}

fn tournaments(g: Held, wanted: Dynamic, entrants: Dynamic, keys: Dynamic) -> Fallible<Held> {
    let keys = per_member(&g, keys, "the key")?;
    let entrants = count(&entrants, "the number of entrants", 1..=1_000)?;
    derive(&g, |g, context| {
        Ok(g.winners(size(context, &wanted)?, entrants, &keys, &mut context.streams.fresh()))
    })
}

fn draw(g: Held, wanted: Dynamic, weights: Dynamic) -> Fallible<Held> {
    let weights = per_member(&g, weights, "the weight")?;
    if let Some(weight) = weights.iter().find(|weight| !(0.0..=f64::MAX).contains(*weight)) {
        let cause = format!("a weight must be finite and at least 0, not {weight}");
        return Err(Error::input(cause).into());
    }
    derive(&g, |g, context| {
        Ok(g.drawn(size(context, &wanted)?, &weights, &mut context.streams.fresh()))
    })
}

fn join(g: Held, other: Held) -> Fallible<Held> {
    let other = copy(&other);
    derive(&g, |g, context| {
        size(context, &((g.size() + other.size()) as i64).into())?;
        Ok(g.joined(&other))
    })
}

fn replace(g: Held, mask: Dynamic, other: Held) -> Fallible<Held> {
    let (mask, other) = (per_member(&g, mask, "the mask")?, copy(&other));
    derive(&g, |g, _| Ok(g.replaced(&mask, &other)?))
}

fn beats(g: Held, other: Held) -> Fallible<Matrix> {
    compare(&g, &other, |context, ours, theirs| {
        context.objective.score(ours) < context.objective.score(theirs)
    })
}
