//! From the nodes of a shop file to a checked shop.

use std::collections::HashMap;

use super::times::TimeReader;
use crate::error::{Error, Result};
use crate::formats::document::{Node, items};
use crate::formats::number::{TickScale, exact};
use crate::formats::source::composed;
use crate::shop::{
    Alternative, FamilyId, Job, JobId, MAX_MACHINES, Machine, MachineId, Operation, OperationId,
    Pin, SetupRule, Setups, Shop, ShopPart,
};

/// In a setup rule, any family or none.
pub(super) const ANY_FAMILY: &str = "*";

const NEWEST_FORMAT: u32 = 2;

/// Reads a shop that is called `unnamed` unless it has a name of its own.
pub fn read(root: &Node, unnamed: &str) -> Result<Shop> {
    root.check_version(NEWEST_FORMAT)?;
    if root.get("operations").is_some() && root.get("metrics").is_some() {
        return Err(root.refuse("this is a schedule, not a shop", "name the shop that it is for"));
    }
    // `$schema` is for editors.
    let [_, name, start, unit, now, machines, jobs, _] =
        root.fields(["format", "name", "start", "unit", "now", "machines", "jobs", "$schema"])?;
    let (machines, jobs) = (root.require(machines, "machines")?, root.require(jobs, "jobs")?);
    let (machines, jobs) = (machines.list()?, jobs.list()?);
    if let Some(machine) = machines.get(MAX_MACHINES) {
        let cause = format!("there are more than {MAX_MACHINES} machines");
        return Err(machine.refuse(cause, "leave out those that no operation can use"));
    }

    let mut shop = TickScale::fit(|[time_grid, weights]| {
        let mut reader = ShopFileReader {
            timing: TimeReader::new(start, unit, time_grid)?,
            weights,
            machines: NameIndex::of("machine", machines)?,
            jobs: NameIndex::of("job", jobs)?,
            families: HashMap::new(),
            shop: Shop::with_machines(0),
        };
        machines.iter().try_for_each(|machine| reader.machine(machine))?;
        jobs.iter().try_for_each(|job| reader.job(job))?;
        Ok(Shop {
            name: name.map_or(Ok(unnamed), Node::label)?.into(),
            now: now.map_or(Ok(0), |now| reader.timing.time(now))?,
            clock: reader.timing.clock,
            unit_weight: reader.weights.per_unit(),
            ..reader.shop
        })
    })?;
    shop.coarsen_clock();
    shop.check()
        .map_err(|flaw| find(root, &shop, flaw.place).unwrap_or(root).locate(flaw.error()))?;
    Ok(shop)
}

fn find<'n, 'a>(root: &'n Node<'a>, shop: &Shop, place: ShopPart) -> Option<&'n Node<'a>> {
    let nth = |table: &'n Node<'a>, key, index: usize| table.get(key)?.list().ok()?.get(index);
    let job = |id: JobId| nth(root, "jobs", id.index());
    let operation = |id: OperationId| nth(job(shop[id].job)?, "operations", shop.number(id) - 1);
    match place {
        ShopPart::Jobs => root.get("jobs"),
        ShopPart::Now => root.get("now"),
        ShopPart::Machine(id) => nth(root, "machines", id.index())?.get("name"),
        ShopPart::Job(id) => job(id)?.get("name"),
        ShopPart::Weight(id) => job(id)?.get("weight"),
        ShopPart::After(id) => job(id)?.get("after"),
        ShopPart::Operation(id) => operation(id)?.get("on"),
        ShopPart::Pin(id) => operation(id)?.get("pin"),
    }
}

struct ShopFileReader<'a> {
    timing: TimeReader<'a>,
    weights: &'a mut TickScale,
    machines: NameIndex<'a>,
    jobs: NameIndex<'a>,
    families: HashMap<&'a str, FamilyId>,
    shop: Shop,
}

impl<'a> ShopFileReader<'a> {
    fn machine(&mut self, node: &'a Node) -> Result<()> {
        let [name, shifts, extra, down, family, setups] =
            node.fields(["name", "shifts", "extra", "down", "family", "setups"])?;
        let machine = Machine {
            name: node.require(name, "name")?.name()?.into(),
            calendar: self.timing.calendar([shifts, extra, down])?,
            setups: Setups {
                initial: self.family(family)?,
                rules: items(setups)?.iter().map(|rule| self.setup(rule)).collect::<Result<_>>()?,
            },
            ..Machine::default()
        };
        self.shop.machines.push(machine);
        Ok(())
    }

    fn setup(&mut self, node: &'a Node) -> Result<SetupRule> {
        let [from, to, time] = node.fields(["from", "to", "time"])?;
        Ok(SetupRule {
            from: self.pattern(node.require(from, "from")?)?,
            to: self.pattern(node.require(to, "to")?)?,
            time: self.timing.duration(node.require(time, "time")?)?,
        })
    }

    fn job(&mut self, node: &'a Node) -> Result<()> {
        let [name, release, due, weight, family, after, operations] =
            node.fields(["name", "release", "due", "weight", "family", "after", "operations"])?;
        let first = self.shop.operations.len();
        for operation in node.require(operations, "operations")?.list()? {
            self.operation(operation, family)?;
        }
        let part = |part| self.jobs.index(part).map(JobId::new);
        let job = Job {
            name: node.require(name, "name")?.name()?.into(),
            release: release.map_or(Ok(0), |release| self.timing.time(release))?,
            due: due.map(|due| self.timing.due(due)).transpose()?,
            after: items(after)?.iter().map(part).collect::<Result<_>>()?,
            weight: weight.map_or(Ok(self.weights.per_unit()), |weight| self.weight(weight))?,
            deadline: None,
            earliness_weight: self.weights.per_unit(),
            operations: first..self.shop.operations.len(),
        };
        self.shop.jobs.push(job);
        Ok(())
    }

    fn weight(&mut self, node: &Node) -> Result<i64> {
        let weight = exact(node.number()?).and_then(|weight| self.weights.ticks(weight));
        weight.map_err(|error| node.locate(error))
    }

    fn operation(&mut self, node: &'a Node, job_family: Option<&'a Node>) -> Result<()> {
        let [name, on, family, release, wait, pausable, pin] =
            node.fields(["name", "on", "family", "release", "wait", "pausable", "pin"])?;
        let alternatives = node.require(on, "on")?.entries()?.map(|(machine, duration)| {
            let machine = MachineId::new(self.machines.index(machine)?);
            Ok(Alternative { machine, duration: self.timing.duration(duration)? })
        });
        let mut on: Vec<Alternative> = alternatives.collect::<Result<_>>()?;
        // The order of a table's keys means nothing, so it must not steer a seeded search.
        on.sort_unstable_by_key(|on| on.machine);
        let operation = Operation {
            name: name.map(Node::label).transpose()?.map(String::from),
            family: self.family(family.or(job_family))?,
            release: release.map(|release| self.timing.time(release)).transpose()?,
            wait: wait.map_or(Ok(0), |wait| self.timing.duration(wait))?,
            pausable: pausable.map_or(Ok(true), Node::flag)?,
            pin: pin.map_or(Ok(Pin::default()), |pin| self.pin(pin))?,
            ..Operation::plain(JobId::new(self.shop.jobs.len()), on)
        };
        self.shop.operations.push(operation);
        Ok(())
    }

    fn pin(&mut self, node: &Node) -> Result<Pin> {
        let [machine, start, end] = node.fields(["machine", "start", "end"])?;
        let machine = machine.map(|machine| self.machines.index(machine)).transpose()?;
        let [start, end] =
            [start, end].map(|time| time.map(|time| self.timing.time(time)).transpose());
        Ok(Pin { machine: machine.map(MachineId::new), start: start?, end: end? })
    }

    fn family(&mut self, node: Option<&'a Node>) -> Result<Option<FamilyId>> {
        let Some(node) = node else { return Ok(None) };
        let wildcard = || node.refuse("`*` is a family only in a setup rule", "leave `family` out");
        self.pattern(node)?.ok_or_else(wildcard).map(Some)
    }

    /// A family, or none for the wildcard.
    fn pattern(&mut self, node: &'a Node) -> Result<Option<FamilyId>> {
        let name = node.name()?;
        Ok((name != ANY_FAMILY).then(|| {
            *self.families.entry(name).or_insert_with(|| {
                self.shop.families.push(name.into());
                FamilyId::new(self.shop.families.len() - 1)
            })
        }))
    }
}

/// The names of the machines or of the jobs, which may be used before they are defined.
struct NameIndex<'a> {
    kind: &'static str,
    listed: Vec<&'a str>,
    indices: HashMap<&'a str, usize>,
}

impl<'a> NameIndex<'a> {
    fn of(kind: &'static str, tables: &'a [Node]) -> Result<Self> {
        let name = |table: &'a Node| match table.known_fields(["name"])? {
            [Some(name)] => name.name(),
            [None] => Err(table.refuse(format!("this {kind} has no `name`"), "add `name` here")),
        };
        let listed: Vec<&str> = tables.iter().map(name).collect::<Result<_>>()?;
        Ok(Self { kind, indices: listed.iter().copied().zip(0..).collect(), listed })
    }

    /// The name that differs only in what the eye cannot see: kinds of spaces and of accents.
    fn look_alike(&self, name: &str) -> Option<usize> {
        let look = |name| Vec::from_iter(composed(name).split_whitespace()).join(" ");
        let wanted = look(name);
        let mut alike = (0..self.listed.len()).filter(|&index| look(self.listed[index]) == wanted);
        alike.next().filter(|_| alike.next().is_none())
    }

    fn index(&self, node: &Node) -> Result<usize> {
        let (kind, name) = (self.kind, node.name()?);
        self.indices.get(name).copied().or_else(|| self.look_alike(name)).ok_or_else(|| {
            let error = Error::input(format!("unknown {kind} `{name:.40}`"));
            let error = error.help(format!("add it to `{kind}s`"));
            node.locate(error.suggest(name, self.listed.iter().copied()))
        })
    }
}
