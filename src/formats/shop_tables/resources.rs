//! People and tools, and the columns that say who and what some work needs.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::layouts::{
    BATCH_CAPACITY, COUNT, CREW, FROM_PLACE, HELD, MACHINE, MACHINES, NEEDS, OPERATION,
    OVERTIME_RATE, PEOPLE, PLACE, POOL, RATE, RESOURCE_TYPE, SETUP_NEEDS, SKILL, SKILL_MATRIX,
    SKILLS, TIME, TO_PLACE, TRANSPORT, UNLIMITED,
};
use super::machines::{MachineList, ResourceMember};
use super::names::listed;
use super::tables::ShopTables;
use super::values::{NodeBuilder, number_node, text_node};
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};
use crate::formats::table::{ColumnHeading, DataCell, DataRow, InputTable, TableQuestion, flag_in};
use crate::text::fold;

const TOOLS: &str = "tool tooling fixture jig mold mould die werkzeug vorrichtung";
const LABOUR: &str =
    "labor labour operator person people personnel employee worker human crew personal mitarbeiter";

fn names_tool(text: &str) -> bool {
    let heading = ColumnHeading::parse(text);
    heading.has_any(TOOLS) && !heading.has_any(LABOUR) && !heading.name.starts_with("machine")
}

/// The folded names of the labour and tools that have a row beside a machine's in some operation.
pub fn second_resources(input: &ShopTables) -> HashSet<String> {
    let is_typed = |row: &DataRow| {
        row.get(&RESOURCE_TYPE).is_some_and(|it| {
            names_tool(it.text()) || ColumnHeading::parse(it.text()).has_any(LABOUR)
        })
    };
    let name = |row: DataRow| Some(fold(row.get(&MACHINE)?.text()));
    let rows =
        input.tables(&MACHINES).flat_map(InputTable::records).chain(input.operations().records());
    let labour = HashSet::<String>::from_iter(rows.filter(is_typed).filter_map(name));
    let (mut steps, mut job) = (HashMap::<_, Vec<String>>::new(), None);
    for row in input.operations().records().filter(|_| !labour.is_empty()) {
        job = row.get(input.routing_key()).map(DataCell::text).or(job);
        steps.entry((job, row.get(&OPERATION).map(DataCell::text))).or_default().extend(name(row));
    }
    let mixed = steps.into_values().filter(|names| !names.iter().all(|it| labour.contains(it)));
    mixed.flatten().filter(|name| labour.contains(name)).collect()
}

/// Adds the rows of the tables of people and tools, and those of `second` among the machines.
pub fn read_members<'a>(
    input: &'a ShopTables,
    list: &mut MachineList<'a>,
    second: &HashSet<String>,
) -> Result<()> {
    let is_second =
        |row: &DataRow| row.get(&MACHINE).is_some_and(|it| second.contains(&fold(it.text())));
    let among_machines = input.tables(&MACHINES).flat_map(InputTable::records).filter(is_second);
    for row in input.tables(&PEOPLE).flat_map(InputTable::records).chain(among_machines) {
        let (name, pool) = (row.get(&MACHINE), row.get(&POOL));
        let resource = pool.or(name).ok_or_else(|| row.lacks(&MACHINE))?;
        let kind = row.get(&RESOURCE_TYPE).map_or(&*row.table().sheet.title, DataCell::text);
        let number = |field| row.get(field).map(|cell| amount_node(input, cell)).transpose();
        let member = ResourceMember {
            resource: resource.text().into(),
            is_named: pool.and(name).is_some(),
            count: number(&COUNT)?,
            rate: row
                .get(&RATE)
                .map(|cell| Ok::<_, Error>((cell, money(input, cell)?)))
                .transpose()?,
            held: row.get(&HELD).map_or(Ok(names_tool(kind)), DataCell::flag)?,
        };
        let index = list.add_member(name.unwrap_or(resource), name.map(DataCell::text), member)?;
        list.rows.push((row, vec![index]));
    }
    for cell in input.operations().cells(&MACHINE).filter(|it| second.contains(&fold(it.text()))) {
        let is_tool = cell.record().get(&RESOURCE_TYPE).is_some_and(|it| names_tool(it.text()));
        if list.resource(cell.text()).is_none() {
            list.add_member(cell, Some(cell.text()), ResourceMember::single(cell.text(), is_tool))?;
        }
    }
    Ok(())
}

/// Gives the machines their needs, batches, places and rates.
pub fn read_machine_rules<'a>(input: &'a ShopTables, list: &mut MachineList<'a>) -> Result<()> {
    for (row, machines) in list.rows.clone() {
        for index in machines {
            if list.machines[index].member.is_some() {
                continue;
            }
            let needs = needs_of(input, list, &[row])?;
            let setup_needs = row
                .get(&SETUP_NEEDS)
                .map_or(Ok(Vec::new()), |it| needs_in(input, list, it, None))?;
            let machine = &mut list.machines[index];
            machine.needs.extend(needs);
            machine.setup_needs.extend(setup_needs);
            machine.is_unlimited |= row.get(&UNLIMITED).map_or(Ok(false), DataCell::flag)?;
            let place = row
                .get(&PLACE)
                .filter(|it| it.heading() == "Place" || input.tables(&TRANSPORT).next().is_some());
            machine.rules.extend(place.map(|cell| ("place", text_node(cell, cell.text()))));
            if let Some(cell) = row.get(&BATCH_CAPACITY).filter(|it| it.text() != "0") {
                machine.rules.insert("batch", amount_node(input, cell)?);
                machine.rates.is_for_load = true;
            }
            for (key, field) in [("rate", &RATE), ("overtime_rate", &OVERTIME_RATE)] {
                let rate = row.get(field).map(|cell| {
                    Ok::<_, Error>((key, cell.node(Value::Number(money(input, cell)?))))
                });
                machine.rules.extend(rate.transpose()?);
            }
        }
    }
    Ok(())
}

/// Makes each machine that somebody has the skill for need one of those people.
pub fn read_skills<'a>(input: &'a ShopTables, list: &mut MachineList<'a>) -> Result<()> {
    let rows =
        input.tables(&PEOPLE).chain(input.tables(&SKILL_MATRIX)).flat_map(InputTable::records);
    let mut people = BTreeMap::<usize, (DataCell, Vec<String>)>::new();
    for row in rows {
        let ticks = row.all(&SKILL).filter(|it| flag_in(it.text()) != Some(false));
        let skills = ticks
            .map(|cell| (cell, cell.heading()))
            .chain(row.get(&SKILLS).map(|it| (it, it.text())));
        for (cell, machines) in skills {
            let person = row.get(&POOL).map_or_else(|| row.need(&MACHINE), Ok)?;
            let person = resource_named(input, list, person, person.text())?;
            for index in list.named(cell, machines)? {
                let names = &mut people.entry(index).or_insert((cell, Vec::new())).1;
                names.extend(Some(person.clone()).filter(|it| !names.contains(it)));
            }
        }
    }
    for (index, (cell, names)) in people {
        list.machines[index].needs.push(need(cell, names).into());
    }
    Ok(())
}

/// What the columns of needs and the crew size say on the rows of one operation or machine.
pub fn needs_of<'a>(
    input: &ShopTables,
    list: &mut MachineList<'a>,
    rows: &[DataRow<'a>],
) -> Result<Vec<Node<'a>>> {
    let (mut needs, mut cells) = (Vec::new(), Vec::<DataCell>::new());
    for cell in rows.iter().flat_map(|row| row.all(&NEEDS)) {
        match cells.iter().find(|other| other.is_in_column_of(cell)) {
            Some(other) if other.text() != cell.text() => return Err(cell.contradicts(*other)),
            Some(_) => {}
            None => cells.push(cell),
        }
    }
    let is_ignored =
        |cell: &DataCell| input.answers.get(&TableQuestion::COLUMN, cell.heading()).is_some();
    let mut crew = rows.iter().find_map(|row| row.get(&CREW)).filter(|it| !is_ignored(it));
    for cell in cells.into_iter().filter(|it| !is_ignored(it)) {
        let size = crew.take_if(|_| !names_tool(cell.heading()));
        needs.extend(needs_in(input, list, cell, size)?);
    }
    let Some(cell) = crew else { return Ok(needs) };
    match (input.notation.number(cell)?, &list.pools()[..]) {
        (0.0, _) | (1.0, []) => {}
        (_, [pool]) => needs
            .push(need(cell, vec![pool.clone()]).with("amount", amount_node(input, cell)?).into()),
        _ => {
            let cause = format!("it is not said which people `{}` counts", cell.heading());
            let error = cell.refuse(
                cause,
                "list one pool in a table `People`, or name it in a column `Labour`",
            );
            return Err(TableQuestion::COLUMN.ask(cell.heading(), error));
        }
    }
    Ok(needs)
}

/// Reads `Fixture 7; Ann or Bob; Operators x 0.5 for 20`.
fn needs_in<'a>(
    input: &ShopTables,
    list: &mut MachineList<'a>,
    cell: DataCell<'a>,
    crew: Option<DataCell<'a>>,
) -> Result<Vec<Node<'a>>> {
    let is_whole = list.resource(cell.text()).is_some();
    let items = cell.text().split(|c| !is_whole && ";+\n".contains(c)).map(str::trim);
    let mut needs = Vec::new();
    for item in items.filter(|item| !item.is_empty()) {
        let is_figure =
            |(_, figure): &(&str, &str)| figure.starts_with(|c: char| c.is_ascii_digit());
        let split = |text: &'a str, word| {
            let parts =
                text.rsplit_once(word).filter(is_figure).filter(|_| list.resource(text).is_none());
            parts.map_or((text, None), |(rest, figure)| (rest, Some(figure)))
        };
        let (item, first) = split(item, " for ");
        let (item, amount) = split(item, " x ");
        if item.contains(',') && list.resource(item).is_none() {
            let cause = format!("`{item:.40}` may be a choice, or all of them");
            return Err(cell.refuse(cause, "write `A or B` for a choice, and `A; B` for both"));
        }
        let names =
            if list.resource(item).is_some() { vec![item] } else { item.split(" or ").collect() };
        let names = names.into_iter().map(|name| resource_named(input, list, cell, name.trim()));
        let number = |text: &str| {
            text.replace(',', ".").parse().map_or_else(
                |_| text_node(cell, text.to_owned()),
                |it| cell.node(Value::Number(it)),
            )
        };
        let crew = crew.map(|crew| amount_node(input, crew)).transpose()?;
        let need = need(cell, names.collect::<Result<_>>()?);
        needs.push(
            need.with("amount", amount.map(number).or(crew))
                .with("first", first.map(number))
                .into(),
        );
    }
    Ok(needs)
}

/// A need for one of the resources.
pub fn need(cell: DataCell<'_>, names: Vec<String>) -> NodeBuilder<'_> {
    NodeBuilder::at(cell)
        .list("resource", names.into_iter().map(|it| text_node(cell, it)).collect())
}

/// The resources in a cell that lists a choice of them.
pub fn resources_in<'a>(
    input: &ShopTables,
    list: &mut MachineList<'a>,
    cell: DataCell<'a>,
) -> Result<Vec<String>> {
    let names = listed(cell.text(), |name| list.resource(name).is_some());
    names.into_iter().map(|name| resource_named(input, list, cell, name)).collect()
}

/// Where no table lists people, and for tools, a new name is one that is always there.
fn resource_named<'a>(
    input: &ShopTables,
    list: &mut MachineList<'a>,
    cell: DataCell<'a>,
    name: &str,
) -> Result<String> {
    let is_tool = names_tool(cell.heading());
    let is_listing = |table: &InputTable| names_tool(&table.sheet.title) == is_tool;
    if list.resource(name).is_none() && !input.tables(&PEOPLE).any(is_listing) {
        list.add_member(cell, Some(name), ResourceMember::single(name, is_tool))?;
    }
    list.resource(name).map(String::from).ok_or_else(|| {
        let error =
            cell.doubt(format!("`{name:.40}` is not a pool, a person outside a pool, or a tool"));
        error.suggest(name, list.resource_names())
    })
}

pub fn amount_node<'a>(input: &ShopTables, cell: DataCell<'a>) -> Result<Node<'a>> {
    Ok(cell.node(Value::Number(input.notation.number(cell)?)))
}

/// Reads `45`, `$45.00` or `45,00 €`.
fn money(input: &ShopTables, cell: DataCell) -> Result<f64> {
    let digits = cell.text().trim_matches(|c: char| !c.is_ascii_digit() && c != '-');
    input
        .notation
        .amount(cell, digits)?
        .ok_or_else(|| cell.expected("money an hour", "45 or 45.50"))
}

/// The rules of the tables of transport times. A work centre stands for each of its machines.
pub fn transport_rules<'a>(input: &'a ShopTables, list: &MachineList) -> Result<Vec<Node<'a>>> {
    let mut rules = Vec::new();
    for row in input.tables(&TRANSPORT).flat_map(InputTable::records) {
        for time in row.all(&TIME) {
            let to = if row.has(&TO_PLACE) {
                row.get(&TO_PLACE).map_or("*", DataCell::text)
            } else {
                time.heading()
            };
            let [from, to] =
                [row.get(&FROM_PLACE).map_or("*", DataCell::text), to].map(|it| list.places(it));
            MachineList::check_entries(time, rules.len() + from.len() * to.len())?;
            for (from, to) in from.iter().flat_map(|from| to.iter().map(move |to| (from, to))) {
                let rule = NodeBuilder::at(time)
                    .with("from", text_node(time, from.clone()))
                    .with("to", text_node(time, to.clone()));
                rules.push(
                    rule.with("time", number_node(time, input.notation.duration(time)?)?).into(),
                );
            }
        }
    }
    Ok(rules)
}
