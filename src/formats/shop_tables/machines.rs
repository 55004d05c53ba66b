//! The machines and work centres: listed in a table, or else all that the operations name.

use std::collections::{HashMap, HashSet};

use super::durations::{MachineRates, efficiency};
use super::layouts::{
    ALIAS, BATCH_SIZE, CAPACITY, CENTRE, CLEANUP, COUNT, EFFICIENCY, MACHINE, MACHINES, OPENS,
    RESOURCE_TYPE, SETUP, SHIFTS, UNIT,
};
use super::names::{NameSpellings, SEPARATORS, is_wildcard, listed};
use super::tables::ShopTables;
use super::values::{NodeBuilder, text_node};
use crate::error::{Error, Result};
use crate::formats::document::Node;
use crate::formats::table::{
    ColumnHeading, ColumnMapping, DataCell, DataRow, InputTable, TableQuestion,
};
use crate::formats::times::parse_unit;
use crate::shop::MAX_MACHINES;
use crate::text::fold;

/// Of options, rules and periods, of which one row can stand for many.
const MAX_ENTRIES: usize = 2_000_000;

#[derive(Default)]
pub struct MachineList<'a> {
    pub machines: Vec<MachineEntry<'a>>,
    /// What each usual spelling stands for. A work centre hides a machine of its name.
    singles: HashMap<String, usize>,
    centres: HashMap<String, Vec<usize>>,
    /// By folded name: the machines whose row has it as a second name.
    aliases: HashMap<String, Vec<usize>>,
    spellings: NameSpellings,
    /// Without a table of machines: the folded names that stand alone in some cell.
    mentioned: Option<HashSet<String>>,
    /// Each row of the tables of machines, with those that it describes.
    pub rows: Vec<(DataRow<'a>, Vec<usize>)>,
    entries: usize,
}

pub struct MachineEntry<'a> {
    pub name: String,
    place: DataCell<'a>,
    pub rates: MachineRates,
    /// What kind of resource it is, where the table says.
    pub kind: Option<DataCell<'a>>,
    pub shifts: Vec<Node<'a>>,
    pub extra: Vec<Node<'a>>,
    pub down: Vec<Node<'a>>,
    pub family: Option<Node<'a>>,
    pub setups: Vec<Node<'a>>,
}

impl<'a> MachineList<'a> {
    pub fn of(input: &'a ShopTables) -> Result<Self> {
        let mut machine_list = Self::default();
        let mut tables = Vec::from_iter(input.tables(&MACHINES));
        // Those that make up work centres come before those that may name them.
        tables.sort_by_key(|table| !table.has(&CENTRE) && !table.has(&COUNT));
        for record in tables.into_iter().flat_map(InputTable::records) {
            let (count, rates) = count_and_rates(input, record)?;
            let machines = machine_list.add_row(record, count)?;
            for &index in &machines {
                let machine = &mut machine_list.machines[index];
                machine.rates = MachineRates {
                    efficiency: rates.efficiency.or(machine.rates.efficiency),
                    fixed: rates.fixed.max(machine.rates.fixed),
                    batch_size: rates.batch_size.or(machine.rates.batch_size),
                    unit: rates.unit.or(machine.rates.unit),
                    slows_setups: rates.slows_setups || machine.rates.slows_setups,
                };
                machine.kind = record.get(&RESOURCE_TYPE).or(machine.kind);
            }
            machine_list.rows.push((record, machines));
        }
        if machine_list.rows.is_empty() {
            let cells = input.operations().cells(&MACHINE);
            let names = cells.flat_map(|cell| listed(cell.text(), |_| false));
            let plain = names.filter(|name| !SEPARATORS.iter().any(|it| name.contains(it)));
            machine_list.mentioned = Some(plain.map(fold).collect());
        }
        Ok(machine_list)
    }

    fn add_row(&mut self, record: DataRow<'a>, count: Option<usize>) -> Result<Vec<usize>> {
        // A machine with several shifts may be named only on the first of their rows.
        if let (None, Some((_, above))) = (record.as_written(&MACHINE), self.rows.last())
            && record.get(&OPENS).is_some()
        {
            return Ok(above.clone());
        }
        let cell = record.need(&MACHINE)?;
        let name = self.spellings.usual(cell.text());
        let machines = match (count, self.centres.get(&name)) {
            (Some(count @ 2..), _) => {
                let copies =
                    (1..=count).map(|number| self.machine(cell, &format!("{name} {number}")));
                let copies: Vec<usize> = copies.collect::<Result<_>>()?;
                self.join(name, &copies);
                copies
            }
            (_, Some(centre)) if record.get(&CENTRE).is_none() => centre.clone(),
            _ => vec![self.machine(cell, &name)?],
        };
        for centre in record.get(&CENTRE).iter().flat_map(|cell| listed(cell.text(), |_| false)) {
            let centre = self.spellings.usual(centre);
            self.join(centre, &machines);
        }
        if let Some(alias) = record.get(&ALIAS) {
            let is_other = |(row, its): &(DataRow, Vec<usize>)| {
                *its == machines && row.get(&ALIAS).is_some_and(|it| it.text() != alias.text())
            };
            if self.rows.iter().rev().take(100).any(is_other) && !record.has(&OPENS) {
                let cause = format!(
                    "`{}` has several rows, with another `{}` in each",
                    cell.text(),
                    alias.heading()
                );
                let choices = [
                    ColumnMapping::choice(MACHINE.name, alias.heading()),
                    ColumnMapping::choice(ALIAS.name, ""),
                ];
                return Err(alias.doubt(cause).with_choices(choices));
            }
            self.aliases.entry(fold(alias.text())).or_default().extend(&machines);
        }
        self.count_entries(cell, machines.len())?;
        Ok(machines)
    }

    fn join(&mut self, centre: String, machines: &[usize]) {
        let members = self.centres.entry(centre).or_default();
        for machine in machines {
            if let Err(place) = members.binary_search(machine) {
                members.insert(place, *machine);
            }
        }
    }

    /// The machine of this name, which is added if it is new.
    fn machine(&mut self, place: DataCell<'a>, name: &str) -> Result<usize> {
        let (name, next) = (self.spellings.usual(name), self.machines.len());
        let index = *self.singles.entry(name.clone()).or_insert(next);
        if index == MAX_MACHINES {
            return Err(place.refuse(
                format!("there are more than {MAX_MACHINES} machines"),
                "check the column",
            ));
        }
        if index == next {
            let [shifts, extra, down, setups] = Default::default();
            let (rates, kind) = Default::default();
            self.machines.push(MachineEntry {
                name,
                place,
                rates,
                kind,
                shifts,
                extra,
                down,
                family: None,
                setups,
            });
        }
        Ok(index)
    }

    /// The machines that can do an operation. Without a table of machines, new names are added.
    pub fn options(&mut self, cell: DataCell<'a>) -> Result<Vec<usize>> {
        let Some(mentioned) = &self.mentioned else { return self.named(cell) };
        let names = listed(cell.text(), |name| mentioned.contains(&fold(name)));
        self.count_entries(cell, names.len())?;
        names.into_iter().map(|name| self.machine(cell, name)).collect()
    }

    /// The machines that a row of periods, shifts or setups is for: all, unless it says.
    pub fn concerned(&mut self, record: DataRow<'a>, place: DataCell) -> Result<Vec<usize>> {
        match record.get(&MACHINE) {
            Some(cell) if self.spellings.knows(cell.text()) || !is_wildcard(cell.text()) => {
                self.named(cell)
            }
            _ => self
                .count_entries(place, self.machines.len())
                .map(|()| (0..self.machines.len()).collect()),
        }
    }

    fn named(&mut self, cell: DataCell) -> Result<Vec<usize>> {
        let mut machines = Vec::new();
        for name in listed(cell.text(), |name| {
            self.spellings.knows(name) || self.aliases.contains_key(&fold(name))
        }) {
            let usual = self.spellings.usual(name);
            let single = || self.singles.get(&usual).map(std::slice::from_ref);
            let found = self.centres.get(&usual).map(Vec::as_slice).or_else(single);
            let found = found.or_else(|| self.aliases.get(&fold(name)).map(Vec::as_slice));
            let found = found.ok_or_else(|| cell.locate(self.unknown(name)))?.to_vec();
            self.count_entries(cell, found.len())?;
            machines.extend(found);
        }
        machines.sort_unstable();
        machines.dedup();
        Ok(machines)
    }

    fn unknown(&self, name: &str) -> Error {
        let mut known =
            Vec::from_iter(self.singles.keys().chain(self.centres.keys()).map(String::as_str));
        known.sort_unstable();
        let listing =
            if self.mentioned.is_some() { "any operation" } else { "the table of machines" };
        Error::input(format!("the machine or work centre `{name:.40}` is not in {listing}"))
            .suggest(name, known)
    }

    pub fn count_entries(&mut self, cell: DataCell, entries: usize) -> Result<()> {
        self.entries += entries;
        Self::check_entries(cell, self.entries)
    }

    pub fn check_entries(cell: DataCell, entries: usize) -> Result<()> {
        if entries <= MAX_ENTRIES {
            return Ok(());
        }
        let cause = format!("the rows come to more than {MAX_ENTRIES} entries for single machines");
        Err(cell.refuse(cause, "use smaller work centres, or fewer rows"))
    }

    /// The work centres with their machines, and then the other machines.
    pub fn described(&self) -> String {
        const LISTED: usize = 30;
        let name = |&index: &usize| self.machines[index].name.as_str();
        let mut centres = Vec::from_iter(&self.centres);
        centres.sort_unstable_by_key(|&(centre, machines)| (machines, centre));
        let members = HashSet::<&usize>::from_iter(self.centres.values().flatten());
        let others = (0..self.machines.len()).filter(|index| !members.contains(index));
        let centres = centres.into_iter().map(|(centre, machines)| {
            format!("{centre} ({})", Vec::from_iter(machines.iter().map(name)).join(", "))
        });
        let mut names =
            Vec::from_iter(centres.chain(others.map(|it| name(&it).into())).take(LISTED + 1));
        names.iter_mut().skip(LISTED).for_each(|beyond| *beyond = "…".into());
        names.join(", ")
    }

    /// The machines without shifts, if others have some.
    pub fn always_working(&self) -> Option<String> {
        let names =
            self.machines.iter().filter(|it| it.shifts.is_empty()).map(|it| it.name.as_str());
        let names = Vec::from_iter(names);
        (1..self.machines.len())
            .contains(&names.len())
            .then(|| names[..names.len().min(30)].join(", "))
    }

    pub fn respelled(&self) -> impl Iterator<Item = String> {
        self.spellings.respelled()
    }

    pub fn nodes(self) -> Vec<Node<'a>> {
        let node = |MachineEntry { name, place, shifts, extra, down, family, setups, .. }| {
            let fields =
                NodeBuilder::at(place).with("name", text_node(place, name)).with("family", family);
            fields
                .list("shifts", shifts)
                .list("extra", extra)
                .list("down", down)
                .list("setups", setups)
                .into()
        };
        self.machines.into_iter().map(node).collect()
    }
}

pub fn is_labour_or_tool(kind: DataCell) -> bool {
    let words = "labor labour operator person people personnel employee worker human crew tool \
                 tooling fixture mold personal mitarbeiter werkzeug";
    ColumnHeading::parse(kind.text()).has_any(words)
}

/// How many machines a row stands for, and what it says of their speed.
fn count_and_rates(input: &ShopTables, row: DataRow) -> Result<(Option<usize>, MachineRates)> {
    let notation = input.notation;
    let (mut count, mut batch_size) = (row.get(&COUNT), row.get(&BATCH_SIZE));
    if let Some(cell) = row.get(&CAPACITY)
        && let number = notation.number(cell)?
        && number != 1.0
    {
        // A larger number may be hours in a day, and beside a `Time Efficiency` it counts pieces.
        let counts_pieces =
            row.table().heading(&EFFICIENCY).is_some_and(|it| it.name == "timeefficiency");
        let is_count = count.is_none() && number.fract() == 0.0 && (2.0..7.0).contains(&number);
        let doubt = || cell.doubt(format!("it is not clear what `{}` counts", cell.heading()));
        match input.answers.get(&TableQuestion::CAPACITY, "") {
            Some("machines") => count = Some(cell),
            Some("pieces") => batch_size = Some(cell),
            Some(_) => {}
            None if counts_pieces => batch_size = Some(cell),
            None if is_count => count = Some(cell),
            None => return Err(TableQuestion::CAPACITY.ask("", doubt())),
        }
    }
    let count = count.map(|cell| match notation.number(cell)? {
        number if number.fract() == 0.0 && (1.0..=1_000.0).contains(&number) => Ok(number as usize),
        _ => Err(cell.expected("a count of machines up to 1000", "3")),
    });
    let fixed = [&SETUP, &CLEANUP].into_iter().filter_map(|field| row.get(field));
    let rates = MachineRates {
        efficiency: efficiency(notation, row)?,
        unit: row.get(&UNIT).and_then(|cell| parse_unit(cell.text())),
        // Business Central takes the efficiency from the calendar's capacity.
        slows_setups: row
            .table()
            .heading(&SHIFTS)
            .is_some_and(|it| it.name.starts_with("shopcalendar")),
        fixed: fixed.map(|cell| Ok(notation.stated_duration(cell)?.length)).sum::<Result<f64>>()?,
        batch_size: batch_size
            .map(|cell| notation.number(cell))
            .transpose()?
            .filter(|&size| size > 0.0),
    };
    Ok((count.transpose()?, rates))
}
