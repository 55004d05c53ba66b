//! Listing a graph's moves, reading them and making them.

use std::cell::RefCell;
use std::rc::Rc;

use rhai::{Array, Dynamic};

use super::graph::{GraphHandle, complete, operation_or_unit};
use super::shop::{operation, operations, time};
use crate::error::Error;
use crate::script::api::ApiBuilder;
use crate::script::language::arguments::{ScriptResult, count, meaning, number_within};
use crate::search::movable::{Move, MoveDirection, MoveKinds, RankedMoves};
use crate::search::working::{ScheduleVersion, WorkingSchedule};

/// A move, and the state of the graph that it is for.
#[derive(Clone, Copy)]
struct ListedMove(Move, ScheduleVersion);

#[derive(Clone)]
struct Moves {
    moves: Rc<RefCell<RankedMoves>>,
    version: ScheduleVersion,
    /// Where a loop over it has got to.
    next_rank: usize,
}

impl Moves {
    fn new(moves: RankedMoves, of: &WorkingSchedule) -> Self {
        Self { moves: Rc::new(RefCell::new(moves)), version: of.version(), next_rank: 0 }
    }

    fn get(&self, rank: usize) -> Option<ListedMove> {
        Some(ListedMove(self.moves.borrow_mut().get(rank)?, self.version))
    }

    fn length(&self) -> usize {
        self.moves.borrow().count()
    }
}

impl Iterator for Moves {
    type Item = ListedMove;

    fn next(&mut self) -> Option<ListedMove> {
        self.next_rank += 1;
        self.get(self.next_rank - 1)
    }
}

pub fn register(api: &mut ApiBuilder) {
    api.named::<ListedMove>("Move");
    api.named::<Moves>("Moves").register_iterator::<Moves>().register_indexer_get(ranked);
    api.topic(
        "Moves",
        "A move takes one operation to another place. A list of moves is ranked by `estimate` + \
         `thrift` × `added_work`, with those that break a rule last and ties at random. `for` goes \
         through it best first. A move serves the graph as it was \
         when listed, also after an `undo` back to that. `this` cannot keep moves.",
    )
    .function(
        "graph.moves(neighbourhoods: array, thrift) -> Moves",
        "The moves of the operations on a critical path drawn at random. In `\"n5\"` the first two \
         or the last two of a block change places. `\"n6\"` also takes any of it to either end, and \
         `\"n7\"` also either end inside. `\"reassign\"` takes each to each of its other machines. \
         One name needs no array. The list may be empty, and is then one evaluation.",
        moves,
    )
    .overload("graph.moves(neighbourhoods: array) -> Moves", |graph: &mut GraphHandle, names: Dynamic| {
        moves(graph, names, 0.0.into())
    })
    .function(
        "graph.places(operation, thrift) -> Moves",
        "The moves of any one operation to the other places on all its machines; a removed one has \
         at least one. Unless the graph `estimates`, a machine has at most 13, from the time when \
         the operation is ready.",
        places,
    )
    .overload("graph.places(operation) -> Moves", |graph: &mut GraphHandle, number: Dynamic| {
        places(graph, number, 0.0.into())
    })
    .function(
        "graph.apply(move: Move)",
        "Makes a move, and times again what it can have changed.",
        |graph: &mut GraphHandle, listed: ListedMove| {
            graph.with(|graph, context| listed.of(graph).map(|it| graph.apply(context, it)))
        },
    )
    .function(
        "graph.passed(move: Move) -> array",
        "The operations that a move would pass, nearest first; none if it `reassigns`.",
        |graph: &mut GraphHandle, listed: ListedMove| -> ScriptResult<Array> {
            graph.with(|graph, context| Ok(operations(graph.passed(&context.problem, listed.of(graph)?))))
        },
    )
    .property("moves.len -> number", "How many there are.", |list: &mut Moves| list.length() as i64)
    .describe("moves[rank] -> Move", "The move of that rank, from 0. A list is sorted only as far as it is read, so this is quicker than `for` where one of the first will do.");
    properties(api);
}

fn properties(api: &mut ApiBuilder) {
    let (run, same_run) = (api.host.clone(), api.host.clone());
    api.property("move.operation -> number", "What it moves.", |it: &mut ListedMove| {
        it.0.operation.index() as i64
    })
    .property("move.machine -> number", "To which machine.", move |it: &mut ListedMove| {
        run.context().problem.option(it.0.operation, it.0.choice).machine.index() as i64
    })
    .property(
        "move.after -> number",
        "The operation that it will follow there, or `()`. An estimated move of `\"reassign\"` has \
         neither this nor `before`: it takes the best place when it is made.",
        |it: &mut ListedMove| operation_or_unit(it.0.after),
    )
    .property(
        "move.before -> number",
        "The one that will follow it, or `()`.",
        |it: &mut ListedMove| operation_or_unit(it.0.before),
    )
    .property(
        "move.reassigns -> bool",
        "Whether the operation is not on that machine now.",
        |it: &mut ListedMove| it.0.direction == MoveDirection::Across,
    )
    .property(
        "move.later -> bool",
        "Whether it stays on its machine, and goes behind what it passes.",
        |it: &mut ListedMove| it.0.direction == MoveDirection::Later,
    )
    .property(
        "move.estimate -> number",
        "The graph's `objective` after the move. If the graph `estimates`, this counts only the \
         longest path through what the move changes, and another may be longer.",
        |it: &mut ListedMove| it.0.estimate,
    )
    .property(
        "move.added_work -> number",
        "How much longer the operation will take than now.",
        move |it: &mut ListedMove| time(&same_run.context().problem, it.0.added_work),
    )
    .property(
        "move.improves -> bool",
        "Whether it promises a better schedule. A move that is timed is judged as solutions are.",
        |it: &mut ListedMove| it.0.improves,
    )
    .property(
        "move.valid -> bool",
        "Whether the schedule will be valid.",
        |it: &mut ListedMove| !it.0.breaks_a_rule,
    );
}

impl ListedMove {
    fn of(&self, graph: &WorkingSchedule) -> ScriptResult<&Move> {
        if self.1 != graph.version() {
            let error = Error::input("this move was listed for another graph, or before a change");
            return Err(error.help("`undo` the change, or list the moves again").into());
        }
        Ok(&self.0)
    }
}

fn moves(graph: &mut GraphHandle, names: Dynamic, thrift: Dynamic) -> ScriptResult<Moves> {
    let add = |kinds: MoveKinds, name: &Dynamic| {
        let refused = |_| Error::input("a neighbourhood must be a name, such as `\"n7\"`");
        let name = name.as_immutable_string_ref().map_err(refused)?;
        meaning(&name, "neighbourhood", &MoveKinds::NAMED).map(|named| kinds.and(named))
    };
    let kinds = match names.as_array_ref() {
        Ok(names) => names.iter().try_fold(MoveKinds::default(), add)?,
        Err(_) => add(MoveKinds::default(), &names)?,
    };
    let thrift = checked_thrift(&thrift)?;
    graph.with(|graph, context| {
        Ok(Moves::new(complete(graph)?.moves(context, kinds, thrift), graph))
    })
}

fn places(graph: &mut GraphHandle, number: Dynamic, thrift: Dynamic) -> ScriptResult<Moves> {
    let thrift = checked_thrift(&thrift)?;
    graph.with(|graph, context| {
        let id = operation(&context.problem, &number)?;
        Ok(Moves::new(graph.places(context, id, thrift), graph))
    })
}

fn checked_thrift(thrift: &Dynamic) -> ScriptResult<f64> {
    number_within(thrift, "`thrift`", 0.0..=1e6)
}

fn ranked(list: &mut Moves, rank: Dynamic) -> ScriptResult<ListedMove> {
    let empty = || Error::input("the list has no moves").help("look at its `len` first");
    let last = list.length().checked_sub(1).ok_or_else(empty)?;
    Ok(list.get(count(&rank, "a move's rank", 0..=last)?).expect("the rank is in the list"))
}
