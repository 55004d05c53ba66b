//! What a shop file says of an order besides the rules of its plan: its part, quantity and numbers.

use crate::error::Result;
use crate::formats::document::{Node, Value};
use crate::formats::number::nearest_float;
use crate::formats::times::parse_duration;
use crate::shop::{Operation, Pieces, TimeByMachine, Unit};

pub(super) fn read_count(node: &Node) -> Result<f64> {
    match node.number()? {
        count if (0.0..=1e15).contains(&count) => Ok(count),
        _ => Err(node.expected("a number from 0 up", "25")),
    }
}

pub(super) fn read_text(node: Option<&Node>) -> Result<Option<String>> {
    Ok(node.map(Node::label).transpose()?.map(String::from))
}

pub(super) fn read_details(node: Option<&Node>) -> Result<Vec<(String, String)>> {
    let mut details = Vec::new();
    if let Some(node) = node {
        for (heading, text) in node.entries()? {
            details.push((heading.name()?.to_owned(), text.label()?.to_owned()));
        }
    }
    Ok(details)
}

/// Leaves a job's operations each with a number of its own, or all without if those are 1, 2, 3…
pub(super) fn settle_numbers(operations: &mut [Operation], nodes: &[Node]) -> Result<()> {
    let given = Vec::from_iter(operations.iter().filter_map(|it| it.number.clone()));
    let numbers = if given.is_empty() { numbers_in_names(operations) } else { given };
    if let Some(index) = operations.iter().position(|it| it.number.is_none())
        && operations.iter().any(|it| it.number.is_some())
    {
        let cause = "this operation has no `number`, though others of its job have";
        return Err(nodes[index].refuse(cause, "number all of a job's operations, or none"));
    }
    let mut seen = std::collections::HashSet::new();
    if let Some(index) = numbers.iter().position(|number| !seen.insert(number.to_lowercase())) {
        let cause = format!("the job has two operations with the number {}", numbers[index]);
        return Err(nodes[index].refuse(cause, "give each a number of its own"));
    }
    let are_places = numbers.iter().zip(1_usize..).all(|(it, place)| *it == place.to_string());
    for (operation, number) in operations.iter_mut().zip(numbers) {
        operation.number = (!are_places).then_some(number);
    }
    Ok(())
}

/// The numbers with which all the names begin, as in `10 Saw` and `20 Turn`, if those rise.
fn numbers_in_names(operations: &[Operation]) -> Vec<String> {
    let (mut numbers, mut last) = (Vec::new(), -1.0);
    for operation in operations {
        let word = operation.name.as_deref().and_then(|name| name.split(' ').next()).unwrap_or("");
        match word.parse::<f64>() {
            Ok(number) if number.is_finite() && number > last => last = number,
            _ => return Vec::new(),
        }
        numbers.push(word.to_owned());
    }
    numbers
}

pub(super) fn read_pieces(
    unit: Unit,
    [quantity, fixed, per_piece, per_cycle]: [Option<&Node>; 4],
    of_job: Option<f64>,
) -> Result<Pieces> {
    Ok(Pieces {
        count: quantity.map(read_count).transpose()?.or(of_job),
        fixed: time_by_machine(unit, fixed)?,
        per_piece: time_by_machine(unit, per_piece)?,
        per_cycle: per_cycle.map(read_count).transpose()?.filter(|&size| size > 0.0),
    })
}

fn time_by_machine(unit: Unit, node: Option<&Node>) -> Result<TimeByMachine> {
    let time = |node: &Node| -> Result<f64> {
        let Value::Text(text) = &node.value else { return read_count(node) };
        let time = parse_duration(text, unit).map(nearest_float);
        time.ok_or_else(|| node.expected("a duration", "90 or \"1h30m\""))
    };
    let mut times = Vec::new();
    match node {
        Some(node) if matches!(node.value, Value::Table(_)) => {
            for (machine, value) in node.entries()? {
                times.push((machine.name()?.to_owned(), time(value)?));
            }
        }
        Some(node) => times.push(("*".to_owned(), time(node)?)),
        None => {}
    }
    Ok(TimeByMachine(times))
}
