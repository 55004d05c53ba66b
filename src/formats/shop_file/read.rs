//! From the nodes of a shop file to a checked shop.

use std::collections::HashMap;
use std::sync::Arc;

use super::amounts::{read_amount, read_positive, read_rate, read_share};
use super::orders::{read_count, read_details, read_pieces, read_text, settle_numbers};
use super::times::TimeReader;
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value, items};
use crate::formats::number::{TickScale, exact};
use crate::formats::source::composed;
use crate::shop::{
    Actual, Alternative, Amount, FamilyId, Job, JobId, MAX_MACHINES, Machine, MachineId, ONE,
    Operation, OperationId, Pin, SetupRule, Setups, Shop, ShopErrorLocation, TransportRule,
};

/// In a setup rule, any family or none. In a transport rule, any machine.
pub(super) const WILDCARD: &str = "*";

const NEWEST_FORMAT: u32 = 2;

/// Reads a shop that is called `unnamed` unless it has a name of its own.
pub fn read(root: &Node, unnamed: &str) -> Result<Shop> {
    let shop = read_without_routings(root, unnamed)?;
    Ok(Shop { routings: read_routings(root)?, ..shop })
}

pub fn read_without_routings(root: &Node, unnamed: &str) -> Result<Shop> {
    let shop = read_unchecked(root, unnamed, "jobs")?;
    shop.check()
        .map_err(|flaw| find(root, &shop, flaw.place).unwrap_or(root).locate(flaw.error()))?;
    Ok(shop)
}

/// A routing is checked in full only when an order is made from it.
pub fn read_routings(root: &Node) -> Result<Option<Arc<Shop>>> {
    let nodes = items(root.get("routings"))?;
    if nodes.is_empty() {
        return Ok(None);
    }
    let routings = read_unchecked(root, "", "routings")?;
    match routings.jobs.iter().position(|job| job.operations.is_empty()) {
        Some(index) => Err(nodes[index].refuse("this routing has no operations", "add one")),
        None => Ok(Some(Arc::new(routings))),
    }
}

/// The shop whose jobs are those in the list `key`.
fn read_unchecked(root: &Node, unnamed: &str, key: &str) -> Result<Shop> {
    root.check_version(NEWEST_FORMAT)?;
    if root.get("operations").is_some() && root.get("metrics").is_some() {
        return Err(root.refuse("this is a schedule, not a shop", "name the shop that it is for"));
    }
    // `$schema` is for editors.
    let [_, name, start, unit, now, margin, transport, resources, machines, _, _, oddities, _] =
        root.fields([
            "format",
            "name",
            "start",
            "unit",
            "now",
            "margin",
            "transport",
            "resources",
            "machines",
            "jobs",
            "routings",
            "oddities",
            "$schema",
        ])?;
    let (machines, jobs) = (root.require(machines, "machines")?, root.require(root.get(key), key)?);
    let (resources, machines, jobs) = (items(resources)?, machines.list()?, jobs.list()?);
    if let Some(machine) = machines.get(MAX_MACHINES) {
        let cause = format!("there are more than {MAX_MACHINES} machines");
        return Err(machine.refuse(cause, "leave out those that no operation can use"));
    }

    let mut shop = TickScale::fit(|[time_grid, weights]| {
        let mut reader = ShopFileReader {
            timing: TimeReader::new(start, unit, time_grid)?,
            weights,
            resources: NameIndex::of("resource", resources)?,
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
            margin: margin.map_or(Ok(0), |margin| reader.timing.duration(margin))?,
            transport: items(transport)?
                .iter()
                .map(|it| reader.transport(it))
                .collect::<Result<_>>()?,
            resources: resources.iter().map(|it| reader.resource(it)).collect::<Result<_>>()?,
            oddities: items(oddities)?
                .iter()
                .map(|it| it.text().map(String::from))
                .collect::<Result<_>>()?,
            clock: reader.timing.clock,
            unit_weight: reader.weights.per_unit(),
            ..reader.shop
        })
    })?;
    shop.coarsen_clock();
    Ok(shop)
}

fn find<'n, 'a>(root: &'n Node<'a>, shop: &Shop, place: ShopErrorLocation) -> Option<&'n Node<'a>> {
    let nth = |table: &'n Node<'a>, key, index: usize| table.get(key)?.list().ok()?.get(index);
    let job = |id: JobId| nth(root, "jobs", id.index());
    let operation = |id: OperationId| nth(job(shop[id].job)?, "operations", shop.place(id) - 1);
    match place {
        ShopErrorLocation::Jobs => root.get("jobs"),
        ShopErrorLocation::Now => root.get("now"),
        ShopErrorLocation::Resource(id) => nth(root, "resources", id.index())?.get("name"),
        ShopErrorLocation::Machine(id) => nth(root, "machines", id.index())?.get("name"),
        ShopErrorLocation::Job(id) => job(id)?.get("name"),
        ShopErrorLocation::Weight(id) => job(id)?.get("weight"),
        ShopErrorLocation::After(id) => {
            let mut own = shop[id].operation_ids().filter_map(|it| operation(it)?.get("after"));
            job(id)?.get("after").or_else(|| own.next())
        }
        ShopErrorLocation::Operation(id) => operation(id)?.get("on"),
        ShopErrorLocation::Pin(id) => operation(id)?.get("pin"),
    }
}

pub(super) struct ShopFileReader<'a> {
    pub timing: TimeReader<'a>,
    weights: &'a mut TickScale,
    pub resources: NameIndex<'a>,
    machines: NameIndex<'a>,
    jobs: NameIndex<'a>,
    families: HashMap<&'a str, FamilyId>,
    shop: Shop,
}

impl<'a> ShopFileReader<'a> {
    fn machine(&mut self, node: &'a Node) -> Result<()> {
        let [
            name,
            centres,
            shifts,
            extra,
            down,
            family,
            setups,
            needs,
            setup_needs,
            batch,
            unlimited,
            place,
            rate,
            overtime_rate,
        ] = node.fields([
            "name",
            "centres",
            "shifts",
            "extra",
            "down",
            "family",
            "setups",
            "needs",
            "setup_needs",
            "batch",
            "unlimited",
            "place",
            "rate",
            "overtime_rate",
        ])?;
        let machine = Machine {
            name: node.require(name, "name")?.name()?.into(),
            centres: items(centres)?
                .iter()
                .map(|centre| centre.name().map(String::from))
                .collect::<Result<_>>()?,
            calendar: self.timing.calendar([shifts, extra, down])?,
            setups: Setups {
                initial: self.family(family)?,
                rules: items(setups)?.iter().map(|rule| self.setup(rule)).collect::<Result<_>>()?,
            },
            needs: self.needs(needs)?,
            setup_needs: self.needs(setup_needs)?,
            batch: batch.map(read_positive).transpose()?,
            unlimited: unlimited.map_or(Ok(false), Node::flag)?,
            place: place.map(Node::name).transpose()?.map(String::from),
            rate: rate.map_or(Ok(0.0), read_rate)?,
            overtime_rate: overtime_rate.or(rate).map_or(Ok(0.0), read_rate)?,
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

    fn transport(&mut self, node: &Node) -> Result<TransportRule> {
        let [from, to, time] = node.fields(["from", "to", "time"])?;
        let pattern = |field, key| -> Result<Option<String>> {
            let name = node.require(field, key)?.name()?;
            Ok((name != WILDCARD).then(|| name.into()))
        };
        Ok(TransportRule {
            from: pattern(from, "from")?,
            to: pattern(to, "to")?,
            time: self.timing.duration(node.require(time, "time")?)?,
        })
    }

    fn job(&mut self, node: &'a Node) -> Result<()> {
        let [
            name,
            release,
            due,
            deadline,
            weight,
            earliness_weight,
            family,
            size,
            after,
            operations,
            part,
            quantity,
            customer,
            value,
            details,
        ] = node.fields([
            "name",
            "release",
            "due",
            "deadline",
            "weight",
            "earliness_weight",
            "family",
            "size",
            "after",
            "operations",
            "part",
            "quantity",
            "customer",
            "value",
            "details",
        ])?;
        let size = size.map_or(Ok(ONE), read_amount)?;
        let quantity = quantity.map(read_count).transpose()?;
        let first = self.shop.operations.len();
        let operations = node.require(operations, "operations")?.list()?;
        for operation in operations {
            self.operation(operation, family, size, quantity)?;
        }
        settle_numbers(&mut self.shop.operations[first..], operations)?;
        let job = Job {
            name: node.require(name, "name")?.name()?.into(),
            release: release.map_or(Ok(0), |release| self.timing.time(release))?,
            due: due.map(|due| self.timing.due(due)).transpose()?,
            after: self.parts(after)?,
            weight: self.weight(weight)?,
            deadline: deadline.map(|deadline| self.timing.due(deadline)).transpose()?,
            earliness_weight: self.weight(earliness_weight)?,
            operations: first..self.shop.operations.len(),
            part: read_text(part)?,
            quantity,
            customer: read_text(customer)?,
            value: value.map(read_count).transpose()?,
            details: read_details(details)?,
        };
        self.shop.jobs.push(job);
        Ok(())
    }

    fn parts(&self, after: Option<&Node>) -> Result<Vec<JobId>> {
        items(after)?.iter().map(|part| self.jobs.index(part).map(JobId::new)).collect()
    }

    fn weight(&mut self, node: Option<&Node>) -> Result<i64> {
        let Some(node) = node else { return Ok(self.weights.per_unit()) };
        let weight = exact(node.number()?).and_then(|weight| self.weights.ticks(weight));
        weight.map_err(|error| node.locate(error))
    }

    fn operation(
        &mut self,
        node: &'a Node,
        job_family: Option<&'a Node>,
        job_size: Amount,
        job_quantity: Option<f64>,
    ) -> Result<()> {
        let [
            name,
            on,
            needs,
            family,
            size,
            release,
            after,
            wait,
            max_wait,
            blocking,
            transfer,
            pausable,
            pin,
            number,
            quantity,
            fixed,
            per_piece,
            per_cycle,
            actual,
        ] = node.fields([
            "name",
            "on",
            "needs",
            "family",
            "size",
            "release",
            "after",
            "wait",
            "max_wait",
            "blocking",
            "transfer",
            "pausable",
            "pin",
            "number",
            "quantity",
            "fixed",
            "per_piece",
            "per_cycle",
            "actual",
        ])?;
        let alternatives = self.alternatives(node.require(on, "on")?)?;
        let pinned_resources = items(pin.and_then(|pin| pin.get("resources")))?.iter();
        let operation = Operation {
            number: number.map(Node::name).transpose()?.map(String::from),
            name: read_text(name)?,
            pieces: read_pieces(
                self.timing.clock.unit,
                [quantity, fixed, per_piece, per_cycle],
                job_quantity,
            )?,
            needs: self.needs(needs)?,
            family: self.family(family.or(job_family))?,
            size: size.map_or(Ok(job_size), read_amount)?,
            release: release.map(|release| self.timing.time(release)).transpose()?,
            after: self.parts(after)?,
            wait: wait.map_or(Ok(0), |wait| self.timing.duration(wait))?,
            max_wait: max_wait.map(|limit| self.timing.duration(limit)).transpose()?,
            blocking: blocking.map_or(Ok(false), Node::flag)?,
            transfer: transfer.map(read_share).transpose()?,
            pausable: pausable.map_or(Ok(true), Node::flag)?,
            pin: pin.map_or(Ok(Pin::default()), |pin| self.pin(pin))?,
            pinned_by_hand: pin.and_then(|it| it.get("by_hand")).map_or(Ok(false), Node::flag)?,
            actual: actual.map(|actual| self.actual(actual)).transpose()?,
            pinned_resources: pinned_resources
                .map(|it| self.resource_id(it))
                .collect::<Result<_>>()?,
            ..alternatives
        };
        self.shop.operations.push(operation);
        Ok(())
    }

    /// An operation with nothing but what its `on` says.
    fn alternatives(&mut self, on: &Node) -> Result<Operation> {
        let mut operation = Operation::plain(JobId::new(self.shop.jobs.len()), vec![]);
        operation.on.reserve_exact(on.entries()?.count());
        for (machine, node) in on.entries()? {
            let machine = MachineId::new(self.machines.index(machine)?);
            let duration = if let Value::Table(_) = node.value {
                let durations = self.durations_by_resource(machine, node)?;
                let shortest = durations.iter().map(|by| by.duration).min();
                operation.by_resource.extend(durations);
                shortest.ok_or_else(|| {
                    node.refuse("this table is empty", "give a resource and its duration")
                })?
            } else {
                self.timing.duration(node)?
            };
            operation.on.push(Alternative { machine, duration });
        }
        // The order of a table's keys means nothing, so it must not steer a seeded search.
        operation.on.sort_unstable_by_key(|on| on.machine);
        operation.by_resource.sort_unstable();
        Ok(operation)
    }

    fn pin(&mut self, node: &Node) -> Result<Pin> {
        let [machine, start, end, _, _] =
            node.fields(["machine", "start", "end", "resources", "by_hand"])?;
        let machine = machine.map(|machine| self.machines.index(machine)).transpose()?;
        let [start, end] =
            [start, end].map(|time| time.map(|time| self.timing.time(time)).transpose());
        Ok(Pin { machine: machine.map(MachineId::new), start: start?, end: end? })
    }

    fn actual(&mut self, node: &Node) -> Result<Actual> {
        let [machine, start, end, finished, expected, idle] =
            node.fields(["machine", "start", "end", "finished", "expected", "idle"])?;
        let [start, end] =
            [start, end].map(|time| time.map(|time| self.timing.time(time)).transpose());
        Ok(Actual {
            machine: MachineId::new(self.machines.index(node.require(machine, "machine")?)?),
            start: start?,
            end: end?,
            is_finished: finished.map_or(Ok(false), Node::flag)?,
            expected: self.timing.duration(node.require(expected, "expected")?)?,
            idle: idle.map_or(Ok(0), |idle| self.timing.duration(idle))?,
        })
    }

    fn family(&mut self, node: Option<&'a Node>) -> Result<Option<FamilyId>> {
        let Some(node) = node else { return Ok(None) };
        let wildcard = || node.refuse("`*` is a family only in a setup rule", "leave `family` out");
        self.pattern(node)?.ok_or_else(wildcard).map(Some)
    }

    /// A family, or none for the wildcard.
    fn pattern(&mut self, node: &'a Node) -> Result<Option<FamilyId>> {
        let name = node.name()?;
        Ok((name != WILDCARD).then(|| {
            *self.families.entry(name).or_insert_with(|| {
                self.shop.families.push(name.into());
                FamilyId::new(self.shop.families.len() - 1)
            })
        }))
    }
}

/// The names of the resources, machines or jobs, which may be used before they are defined.
pub(super) struct NameIndex<'a> {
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

    pub fn index(&self, node: &Node) -> Result<usize> {
        let (kind, name) = (self.kind, node.name()?);
        self.indices.get(name).copied().or_else(|| self.look_alike(name)).ok_or_else(|| {
            let error = Error::input(format!("unknown {kind} `{name:.40}`"));
            let error = error.help(format!("add it to `{kind}s`"));
            node.locate(error.suggest(name, self.listed.iter().copied()))
        })
    }
}
