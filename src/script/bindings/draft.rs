//! A solution's decisions while a script edits them.

use std::borrow::Cow;
use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::keys::DECODINGS;
use super::resources::choose;
use super::shop::{ineligible, machine, numbers, operation, ticks};
use super::starts::{decoded, timed};
use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::arguments::{ScriptResult, count, meaning};
use crate::search::{BatchChoice, Decisions, Problem, Solution};
use crate::shop::OperationId;

const BATCHING: [(&str, BatchChoice); 3] =
    [("if_ready", BatchChoice::IfReady), ("join", BatchChoice::Join), ("open", BatchChoice::Open)];

#[derive(Clone)]
pub struct Draft {
    problem: Arc<Problem>,
    decisions: Decisions,
}

pub fn register(api: &mut ApiBuilder) {
    let run = api.host.clone();
    api.named::<Draft>("Draft");
    api.topic(
        "Editing",
        "A draft has an order and machines, and no times yet. No edit can break precedence. \
         `this` cannot keep a draft.",
    )
    .function("solution.edit() -> Draft", "A copy to edit.", move |of: &mut Arc<Solution>| Draft {
        problem: Arc::clone(&run.context().problem),
        decisions: of.decisions.clone(),
    })
    .function(
        "run.draft(order: array, machines: array) -> Draft",
        "A new draft, from lists as `reorder` and `assign_all` take them.",
        |run: RunHandle, order: Array, machines: Array| -> ScriptResult<Draft> {
            let problem = Arc::clone(&run.context().problem);
            let decisions = Decisions::new(Vec::new(), vec![0; problem.operation_count()]);
            let mut draft = Draft { problem, decisions };
            draft.reorder(order)?;
            draft.assign_all(machines)?;
            Ok(draft)
        },
    )
    .function(
        "run.evaluate(draft: Draft) -> Solution",
        "Times a draft, each operation as early as its order and its `delay` allow. That is one \
         evaluation. The `decoding` is `\"semi_active\"`, or `\"active\"`, which fills gaps on the \
         machines and then sorts the order by start time.",
        |run: &mut RunHandle, draft: Draft| timed(run, draft.decisions),
    )
    .overload(
        "run.evaluate(draft: Draft, decoding: string) -> Solution",
        |run: RunHandle, draft: Draft, how: &str| {
            meaning(how, "decoding", &DECODINGS).map(|how| decoded(&run, draft.decisions, how))
        },
    )
    .function(
        "draft.assign(operation, machine)",
        "Puts an operation on another of its machines; it keeps its place in the order.",
        |draft: &mut Draft, id: Dynamic, on: Dynamic| {
            draft.assign(operation(&draft.problem, &id)?, &on)
        },
    )
    .function(
        "draft.assign_all(machines: array)",
        "Sets every operation's machine.",
        Draft::assign_all,
    )
    .function(
        "draft.window(operation) -> array",
        "The first and the last place in the order that an operation can take on its own.",
        |draft: &mut Draft, id: Dynamic| -> ScriptResult<Array> {
            let window = draft.decisions.window(&draft.problem, draft.place(&id)?);
            Ok(numbers([*window.start(), *window.end()]))
        },
    )
    .function(
        "draft.move_to(operation, place)",
        "Takes an operation as near to a place in the order as its window allows.",
        Draft::move_to,
    )
    .function(
        "draft.move_before(operation, other)",
        "Takes an operation ahead of another, unless it is there already or has to wait for it. \
         Its predecessors move with it, so that only its own machine changes its order.",
        |draft: &mut Draft, id: Dynamic, other: Dynamic| draft.carry(&id, &other, usize::min),
    )
    .function(
        "draft.move_after(operation, other)",
        "Takes an operation behind another in the same way. Its successors move with it.",
        |draft: &mut Draft, id: Dynamic, other: Dynamic| draft.carry(&id, &other, usize::max),
    )
    .function(
        "draft.reorder(order: array)",
        "Sets the order from a list of every operation. Where that breaks precedence, a job's \
         operations swap places, and an assembly waits for its parts.",
        Draft::reorder,
    );
    further_choices(api);
}

fn further_choices(api: &mut ApiBuilder) {
    api.function(
        "draft.assign_resources(operation, resources: array)",
        "Chooses a resource for each of an operation's `needs` on its machine. For `()`, or if a \
         later machine does not allow the choice, it takes the one with which it ends soonest.",
        |Draft { problem, decisions }: &mut Draft, id: Dynamic, list: Array| -> ScriptResult<()> {
            let id = operation(problem, &id)?;
            let needs = problem.shop.needs(id, decisions.option(problem, id).machine);
            let chosen = choose(&Vec::from_iter(needs.map(Cow::into_owned)), &list)?;
            decisions.detail_mut(id).resources = chosen;
            Ok(())
        },
    )
    .function(
        "draft.assign_setup_resources(operation, resources: array)",
        "The same for the `setup_needs` of its machine.",
        |Draft { problem, decisions }: &mut Draft, id: Dynamic, list: Array| -> ScriptResult<()> {
            let id = operation(problem, &id)?;
            let machine = &problem.shop[decisions.option(problem, id).machine];
            decisions.detail_mut(id).setup_resources = choose(&machine.setup_needs, &list)?;
            Ok(())
        },
    )
    .function(
        "draft.batch(operation, how: string)",
        "Whether an operation shares the batch before it on its machine, if it fits: \
         `\"if_ready\"` when that starts, as at first; `\"join\"`, and the batch waits for it; or \
         `\"open\"` a new one.",
        |draft: &mut Draft, id: Dynamic, how: &str| -> ScriptResult<()> {
            let id = operation(&draft.problem, &id)?;
            draft.decisions.detail_mut(id).batching = meaning(how, "way to batch", &BATCHING)?;
            Ok(())
        },
    )
    .function(
        "draft.delay(operation, time)",
        "Keeps an operation from starting before a time; 0 lets it start as early as it can.",
        |Draft { problem, decisions }: &mut Draft, id: Dynamic, at: Dynamic| -> ScriptResult<()> {
            decisions.detail_mut(operation(problem, &id)?).not_before = ticks(problem, &at)?;
            Ok(())
        },
    )
    .function(
        "draft.delay_all()",
        "Delays all work as far as it can go, so that no job ends later than it does or is due.",
        |draft: &mut Draft| draft.decisions.delay(&draft.problem),
    );
}

impl Draft {
    fn place(&self, number: &Dynamic) -> ScriptResult<usize> {
        Ok(self.decisions.place(operation(&self.problem, number)?))
    }

    fn assign(&mut self, id: OperationId, number: &Dynamic) -> ScriptResult<()> {
        let on = machine(&self.problem, number)?;
        if !self.decisions.assign(&self.problem, id, on) {
            return Err(ineligible(id, on).into());
        }
        Ok(())
    }

    fn assign_all(&mut self, machines: Array) -> ScriptResult<()> {
        self.check_length(&machines)?;
        (0..).zip(&machines).try_for_each(|(index, on)| self.assign(OperationId::new(index), on))
    }

    fn move_to(&mut self, id: Dynamic, place: Dynamic) -> ScriptResult<()> {
        let to = count(&place, "a place in the order", 0..=self.problem.operation_count() - 1)?;
        let from = self.place(&id)?;
        self.decisions.shift(&self.problem, from, to);
        Ok(())
    }

    fn carry(
        &mut self,
        id: &Dynamic,
        other: &Dynamic,
        goal: fn(usize, usize) -> usize,
    ) -> ScriptResult<()> {
        let (from, other) = (self.place(id)?, self.place(other)?);
        self.decisions.overtake(&self.problem, from, goal(from, other), |_| true);
        Ok(())
    }

    fn reorder(&mut self, order: Array) -> ScriptResult<()> {
        self.check_length(&order)?;
        let (mut wished, mut seen) = (Vec::new(), vec![false; order.len()]);
        for number in &order {
            let id = operation(&self.problem, number)?;
            if std::mem::replace(&mut seen[id.index()], true) {
                let cause = format!("operation {} is in the order twice", id.index());
                return Err(Error::input(cause).help("list every operation once").into());
            }
            wished.push(id);
        }
        self.decisions.reorder(&self.problem, wished);
        Ok(())
    }

    fn check_length(&self, list: &Array) -> ScriptResult<()> {
        let (found, expected) = (list.len(), self.problem.operation_count());
        if found != expected {
            let cause = format!("expected an item for each operation ({expected}), found {found}");
            return Err(Error::input(cause).into());
        }
        Ok(())
    }
}
