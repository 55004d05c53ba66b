//! The machines and work centres: listed in a table, or else all that the operations name.
//! People and tools are entries too, so that the same tables give them their calendars.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::durations::{MachineRates, efficiency};
use super::layouts::{
    ALIAS, BATCH_SIZE, CAPACITY, CENTRE, CLEANUP, COUNT, EFFICIENCY, MACHINE, MACHINES, OPENS,
    SETUP, SHIFTS, UNIT,
};
use super::names::{NameSpellings, SEPARATORS, is_wildcard, listed};
use super::tables::ShopTables;
use super::values::{NodeBuilder, text_node};
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};
use crate::formats::table::{ColumnMapping, DataCell, DataRow, InputTable, TableQuestion};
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
    /// By folded name: each pool, and each person or tool that is in none.
    resources: HashMap<String, String>,
}

/// What makes an entry a person or a tool, or several who work the same hours.
pub struct ResourceMember<'a> {
    pub resource: String,
    /// Whether it has a name of its own within a pool.
    pub is_named: bool,
    pub count: Option<Node<'a>>,
    pub rate: Option<(DataCell<'a>, f64)>,
    pub held: bool,
}

impl ResourceMember<'_> {
    pub fn single(name: &str, held: bool) -> Self {
        Self { resource: name.into(), is_named: false, count: None, rate: None, held }
    }
}

pub struct MachineEntry<'a> {
    pub name: String,
    place: DataCell<'a>,
    /// The work centre beside it in the table of operations, which no other cell can name.
    pub routed_centre: Option<&'a str>,
    pub rates: MachineRates,
    pub member: Option<ResourceMember<'a>>,
    pub needs: Vec<Node<'a>>,
    pub setup_needs: Vec<Node<'a>>,
    pub is_unlimited: bool,
    /// Further keys of the shop file.
    pub rules: BTreeMap<&'static str, Node<'a>>,
    pub shifts: Vec<Node<'a>>,
    pub extra: Vec<Node<'a>>,
    pub down: Vec<Node<'a>>,
    pub family: Option<Node<'a>>,
    pub setups: Vec<Node<'a>>,
}

impl<'a> MachineList<'a> {
    /// Without the rows of `resources`, which are no machines.
    pub fn of(input: &'a ShopTables, resources: &HashSet<String>) -> Result<Self> {
        let mut machine_list = Self::default();
        let mut tables = Vec::from_iter(input.tables(&MACHINES));
        // Those that make up work centres come before those that may name them.
        tables.sort_by_key(|table| !table.has(&CENTRE) && !table.has(&COUNT));
        let is_machine = |row: &DataRow| {
            row.get(&MACHINE).is_none_or(|it| !resources.contains(&fold(it.text())))
        };
        for record in tables.into_iter().flat_map(InputTable::records).filter(is_machine) {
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
                    ..MachineRates::default()
                };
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

    /// Adds a member of a resource. Without a name of its own, it is known by its pool's.
    pub fn add_member(
        &mut self,
        place: DataCell<'a>,
        name: Option<&str>,
        mut member: ResourceMember<'a>,
    ) -> Result<usize> {
        let (next, pool) = (self.machines.len(), member.resource.clone());
        let index =
            self.machine(place, &name.map_or_else(|| format!("{pool} #{next}"), String::from))?;
        if index != next {
            let cause = format!(
                "`{:.40}` is the name of a machine, a person or a tool already",
                place.text()
            );
            return Err(place.refuse(cause, "give each a name of its own"));
        }
        member.resource = self.resources.entry(fold(&pool)).or_insert(pool).clone();
        let pool = self.spellings.usual(&member.resource);
        if name != Some(&pool) {
            self.join(pool, &[index]);
        }
        self.machines[index].member = Some(member);
        Ok(index)
    }

    /// Whether the cell's text adds no machine to the shop.
    pub fn knows(&self, text: &str) -> bool {
        let is_known = |name: &str| self.spellings.knows(name);
        self.mentioned.is_none() || listed(text, is_known).into_iter().all(is_known)
    }

    pub fn resource(&self, name: &str) -> Option<&str> {
        self.resources.get(&fold(name)).map(String::as_str)
    }

    pub fn resource_names(&self) -> Vec<&str> {
        let members = self.machines.iter().filter_map(|entry| entry.member.as_ref());
        let mut seen = HashSet::new();
        members.map(|member| member.resource.as_str()).filter(|name| seen.insert(*name)).collect()
    }

    /// The resources that are people.
    pub fn pools(&self) -> Vec<String> {
        let people = self.machines.iter().filter_map(|it| it.member.as_ref()).filter(|it| !it.held);
        let mut names = Vec::from_iter(people.map(|member| member.resource.clone()));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The machines of a work centre, or else the machine or place of that name.
    pub fn places(&self, name: &str) -> Vec<String> {
        let usual =
            self.spellings.known(name).unwrap_or(if is_wildcard(name) { "*" } else { name });
        let machines =
            |centre: &Vec<usize>| centre.iter().map(|&it| self.machines[it].name.clone()).collect();
        self.centres.get(usual).map_or_else(|| vec![usual.into()], machines)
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
    pub fn machine(&mut self, place: DataCell<'a>, name: &str) -> Result<usize> {
        let (name, next) = (self.spellings.usual(name), self.machines.len());
        let index = *self.singles.entry(name.clone()).or_insert(next);
        if index == MAX_MACHINES {
            return Err(place.refuse(
                format!("there are more than {MAX_MACHINES} machines"),
                "check the column",
            ));
        }
        if index == next {
            let [shifts, extra, down, setups, needs, setup_needs] = Default::default();
            let (rates, member, is_unlimited, rules) = Default::default();
            self.machines.push(MachineEntry {
                name,
                place,
                routed_centre: None,
                rates,
                member,
                needs,
                setup_needs,
                is_unlimited,
                rules,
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
        let Some(mentioned) = &self.mentioned else { return self.named(cell, cell.text()) };
        let names = listed(cell.text(), |name| mentioned.contains(&fold(name)));
        self.count_entries(cell, names.len())?;
        names.into_iter().map(|name| self.machine(cell, name)).collect()
    }

    /// The machines that a row of periods, shifts or setups is for: all, unless it says.
    pub fn concerned(&mut self, record: DataRow<'a>, place: DataCell) -> Result<Vec<usize>> {
        match record.get(&MACHINE) {
            Some(cell) if self.spellings.knows(cell.text()) || !is_wildcard(cell.text()) => {
                self.named(cell, cell.text())
            }
            _ => self
                .count_entries(place, self.machines.len())
                .map(|()| (0..self.machines.len()).collect()),
        }
    }

    /// The entries in `text`, which is the cell's or its heading's.
    pub fn named(&mut self, cell: DataCell, text: &str) -> Result<Vec<usize>> {
        let mut machines = Vec::new();
        for name in listed(text, |name| {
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

    /// The machines and the resources of the shop file.
    pub fn nodes(self) -> Result<[Vec<Node<'a>>; 2]> {
        let (mut machines, mut pools) =
            (Vec::new(), Vec::<(DataCell, ResourceMember, Vec<Node>)>::new());
        let mut centres = vec![Vec::new(); self.machines.len()];
        for (centre, members) in BTreeMap::from_iter(self.centres) {
            members.iter().for_each(|&index| centres[index].push(centre.clone()));
        }
        for (entry, mut centres) in self.machines.into_iter().zip(centres) {
            let (place, name) = (entry.place, text_node(entry.place, entry.name));
            let fields = NodeBuilder::at(place)
                .list("shifts", entry.shifts)
                .list("extra", entry.extra)
                .list("down", entry.down);
            let Some(mut member) = entry.member else {
                let fields = entry
                    .rules
                    .into_iter()
                    .fold(fields, |fields, (key, value)| fields.with(key, value));
                if centres.is_empty() {
                    centres.extend(entry.routed_centre.map(String::from));
                }
                let centres = centres.into_iter().map(|it| text_node(place, it)).collect();
                let fields =
                    fields.with("name", name).list("centres", centres).with("family", entry.family);
                let setups = if entry.is_unlimited { Vec::new() } else { entry.setups };
                let fields = fields
                    .list("setups", setups)
                    .list("needs", entry.needs)
                    .list("setup_needs", entry.setup_needs);
                machines.push(
                    fields
                        .with(
                            "unlimited",
                            entry.is_unlimited.then(|| place.node(Value::Bool(true))),
                        )
                        .into(),
                );
                continue;
            };
            let fields = fields
                .with("name", member.is_named.then_some(name))
                .with("count", member.count.take());
            match pools.iter_mut().find(|pool| pool.1.resource == member.resource) {
                Some((_, first, members)) => {
                    if let Some((ours, theirs)) =
                        member.rate.zip(first.rate).filter(|it| it.0.1 != it.1.1)
                    {
                        return Err(ours.0.contradicts(theirs.0).during("a pool has one rate"));
                    }
                    first.rate = first.rate.or(member.rate);
                    members.push(fields.into());
                }
                None => pools.push((place, member, vec![fields.into()])),
            }
        }
        let resources = pools.into_iter().map(|(place, first, members)| {
            let fields = NodeBuilder::at(place)
                .with("name", text_node(place, first.resource))
                .with("held", place.node(Value::Bool(first.held)))
                .with("rate", first.rate.map(|(cell, rate)| cell.node(Value::Number(rate))));
            fields.list("members", members).into()
        });
        Ok([machines, resources.collect()])
    }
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
        is_for_load: false,
        is_unlimited: false,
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
