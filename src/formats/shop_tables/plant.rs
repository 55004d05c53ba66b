//! The machines and work centres: listed in a table, or else all that the operations name.

use std::collections::{HashMap, HashSet};

use super::book::Book;
use super::layouts::{CENTRE, COUNT, MACHINE, MACHINES, OPERATIONS};
use super::names::{LINKS, Spellings, is_wildcard, listed};
use super::values::{Fields, text_node};
use crate::error::{Error, Result};
use crate::formats::document::Node;
use crate::formats::table::{Cell, Notation, Record, Table};
use crate::shop::MAX_MACHINES;
use crate::text::fold;

/// Of options, rules and periods, of which one row can stand for many.
const MAX_ENTRIES: usize = 2_000_000;

#[derive(Default)]
pub struct Plant<'a> {
    pub machines: Vec<Machine<'a>>,
    /// What each usual spelling stands for. A work centre hides a machine of its name.
    singles: HashMap<String, usize>,
    centres: HashMap<String, Vec<usize>>,
    spellings: Spellings,
    /// Without a table of machines: the folded names that stand alone in some cell.
    mentioned: Option<HashSet<String>>,
    /// Each row of the tables of machines, with those that it describes.
    pub rows: Vec<(Record<'a>, Vec<usize>)>,
    entries: usize,
}

pub struct Machine<'a> {
    pub name: String,
    place: Cell<'a>,
    pub shifts: Vec<Node<'a>>,
    pub extra: Vec<Node<'a>>,
    pub down: Vec<Node<'a>>,
    pub family: Option<Node<'a>>,
    pub setups: Vec<Node<'a>>,
}

impl<'a> Plant<'a> {
    pub fn of(book: &'a Book, notation: Notation) -> Result<Self> {
        let mut plant = Self::default();
        let mut tables = Vec::from_iter(book.tables(&MACHINES));
        // Those that make up work centres come before those that may name them.
        tables.sort_by_key(|table| !table.has(&CENTRE) && !table.has(&COUNT));
        for record in tables.into_iter().flat_map(Table::records) {
            let machines = plant.enlist(record, notation)?;
            plant.rows.push((record, machines));
        }
        if plant.rows.is_empty() {
            let cells = book.tables(&OPERATIONS).flat_map(|table| table.cells(&MACHINE));
            let names = cells.flat_map(|cell| listed(cell.text(), |_| false));
            let plain = names.filter(|name| !LINKS.iter().any(|link| name.contains(link)));
            plant.mentioned = Some(plain.map(fold).collect());
        }
        Ok(plant)
    }

    fn enlist(&mut self, record: Record<'a>, notation: Notation) -> Result<Vec<usize>> {
        let cell = record.need(&MACHINE)?;
        let name = self.spellings.usual(cell.text());
        let count = record.get(&COUNT).map(|count| match notation.number(count)? {
            number if number.is_integer() && (1..=1_000).contains(number.numer()) => {
                Ok(*number.numer())
            }
            _ => Err(count.expected("a count of machines up to 1000", "3")),
        });
        let machines = match (count.transpose()?, self.centres.get(&name)) {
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
        self.spend(cell, machines.len())?;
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
    fn machine(&mut self, place: Cell<'a>, name: &str) -> Result<usize> {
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
            self.machines.push(Machine { name, place, shifts, extra, down, family: None, setups });
        }
        Ok(index)
    }

    /// The machines that can do an operation. Without a table of machines, new names are added.
    pub fn options(&mut self, cell: Cell<'a>) -> Result<Vec<usize>> {
        let Some(mentioned) = &self.mentioned else { return self.named(cell) };
        let names = listed(cell.text(), |name| mentioned.contains(&fold(name)));
        self.spend(cell, names.len())?;
        names.into_iter().map(|name| self.machine(cell, name)).collect()
    }

    /// The machines that a row of periods, shifts or setups is for: all, unless it says.
    pub fn concerned(&mut self, record: Record<'a>, place: Cell) -> Result<Vec<usize>> {
        match record.get(&MACHINE) {
            Some(cell) if self.spellings.knows(cell.text()) || !is_wildcard(cell.text()) => {
                self.named(cell)
            }
            _ => {
                self.spend(place, self.machines.len()).map(|()| (0..self.machines.len()).collect())
            }
        }
    }

    fn named(&mut self, cell: Cell) -> Result<Vec<usize>> {
        let mut machines = Vec::new();
        for name in listed(cell.text(), |name| self.spellings.knows(name)) {
            let usual = self.spellings.usual(name);
            let single = || self.singles.get(&usual).map(std::slice::from_ref);
            let found = self.centres.get(&usual).map(Vec::as_slice).or_else(single);
            let found = found.ok_or_else(|| cell.locate(self.unknown(name)))?.to_vec();
            self.spend(cell, found.len())?;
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

    pub fn spend(&mut self, cell: Cell, entries: usize) -> Result<()> {
        self.entries += entries;
        if self.entries <= MAX_ENTRIES {
            return Ok(());
        }
        let cause = format!("the rows come to more than {MAX_ENTRIES} entries for single machines");
        Err(cell.refuse(cause, "use smaller work centres, or fewer rows"))
    }

    /// The work centres with their machines, and then the other machines.
    pub fn roll(&self) -> String {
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

    pub fn respelled(&self) -> impl Iterator<Item = String> {
        self.spellings.respelled()
    }

    pub fn nodes(self) -> Vec<Node<'a>> {
        let node = |Machine { name, place, shifts, extra, down, family, setups }| {
            let fields =
                Fields::at(place).with("name", text_node(place, name)).with("family", family);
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
