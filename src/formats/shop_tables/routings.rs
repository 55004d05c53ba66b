//! The routings that no open order has whole, which are kept for new orders. They are not planned,
//! so one that cannot be read is left out and stops nothing.

use std::collections::{HashMap, HashSet};

use super::layouts::{MACHINE, PART};
use super::machines::MachineList;
use super::names::NameSpellings;
use super::route::RouteBuilder;
use super::steps::{JobRows, RoutingRow, steps};
use super::tables::ShopTables;
use super::values::{NodeBuilder, text_node};
use crate::formats::document::Node;
use crate::formats::table::{DataCell, DataRow};
use crate::text::fold;

/// Every run keeps a copy of them, and a system's whole catalogue can be very long.
const MAX_ROWS: usize = 50_000;

/// A part's rows of operations, and those of the order that had them, if any did.
pub struct PartRouting<'a> {
    pub part: DataCell<'a>,
    pub header: Vec<DataRow<'a>>,
    pub rows: Vec<RoutingRow<'a>>,
}

/// For each part the longest of its routings, unless one of the `orders` has all of that to do.
pub fn routing_nodes<'a>(
    input: &'a ShopTables,
    routings: &[PartRouting<'a>],
    orders: &[JobRows<'a>],
    machine_list: &mut MachineList<'a>,
    families: &mut NameSpellings,
) -> Vec<Node<'a>> {
    let part = |order: &JobRows| Some(fold(order.label(&PART)?.text()));
    let open_rows = |order: &JobRows| order.steps.iter().map(|step| step.rows.len()).sum::<usize>();
    let mut open = HashMap::new();
    for order in orders {
        let most = open.entry(part(order)).or_insert(0);
        *most = open_rows(order).max(*most);
    }
    let mut longest_first = Vec::from_iter(routings);
    longest_first.sort_by_key(|routing| std::cmp::Reverse(routing.rows.len()));
    let (mut nodes, mut seen, mut total) = (Vec::new(), HashSet::new(), 0);
    for PartRouting { part, header, rows } in longest_first {
        let key = fold(part.text());
        let is_ordered = open.get(&Some(key.clone())).is_some_and(|&open| open >= rows.len());
        let mut machines = rows.iter().filter_map(|row| row.record.get(&MACHINE));
        if is_ordered || seen.contains(&key) || !machines.all(|it| machine_list.knows(it.text())) {
            continue;
        }
        total += rows.len();
        if total > MAX_ROWS {
            break;
        }
        let Ok(steps) = steps(*part, rows, input.answers) else { continue };
        let routing = rows.iter().map(|row| row.record).collect();
        let order =
            JobRows { name: *part, header: header.clone(), routing, steps, is_planned: false };
        let route = RouteBuilder::new(input, machine_list, families).operations(&order, false);
        let Ok(operations) = route else { continue };
        let name = || text_node(*part, part.text());
        let fields = NodeBuilder::at(*part).with("name", name()).with("part", name());
        nodes.push(fields.list("operations", operations).into());
        seen.insert(key);
    }
    nodes
}
