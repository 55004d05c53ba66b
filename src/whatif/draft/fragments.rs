//! A job or a machine that a script writes out. The reader of shop files reads it, as the only one
//! of its kind in a shop with the same clock, so that the keys and the messages are the same.

use serde_json::{Value, json};

use super::Draft;
use crate::error::{Error, Result, Source};
use crate::formats::{Format, parse_shop};
use crate::shop::{FamilyId, Machine, Shop};

impl Draft {
    pub(super) fn read_machine(&mut self, machine: Value) -> Result<Machine> {
        let stand_in = json!({ "name": "\0" });
        let job = json!({ "name": "J", "operations": [{ "on": { "\0": 0 } }] });
        Ok(self.read(vec![machine, stand_in], job)?.machines.swap_remove(0))
    }

    /// A shop with this job alone, on the machines of the draft.
    pub(super) fn read_job(&mut self, job: Value) -> Result<Shop> {
        let machines = self.shop.machines.iter().map(|machine| json!({ "name": machine.name }));
        self.read(machines.collect(), job)
    }

    /// The shop that is read has the ticks and the families of the draft.
    fn read(&mut self, machines: Vec<Value>, job: Value) -> Result<Shop> {
        let (start, unit) = (self.shop.clock.date_text(0), self.shop.clock.unit.name());
        let file = json!({ "start": start, "unit": unit, "machines": machines, "jobs": [job] });
        let mut read = parse_shop(&Source::new("", file.to_string()), Some(Format::Json))
            .map_err(Error::without_place)?;

        self.divide_unit(read.clock.ticks_per_unit)?;
        let parts = self.shop.clock.ticks_per_unit / read.clock.ticks_per_unit;
        if !read.stays_exact(parts) {
            return Err(Error::input("these times are too large to keep exactly"));
        }
        read.refine_clock(parts);

        let families = Vec::from_iter(read.families.iter().map(|name| self.family(name)));
        let of_machines = read.machines.iter_mut().flat_map(|Machine { setups, .. }| {
            let rules = setups.rules.iter_mut().flat_map(|rule| [&mut rule.from, &mut rule.to]);
            rules.chain([&mut setups.initial])
        });
        let of_operations = read.operations.iter_mut().map(|operation| &mut operation.family);
        of_machines.chain(of_operations).flatten().for_each(|id| *id = families[id.index()]);
        Ok(read)
    }

    fn family(&mut self, name: &str) -> FamilyId {
        let families = &mut self.shop.families;
        FamilyId::new(families.iter().position(|known| known == name).unwrap_or_else(|| {
            families.push(name.into());
            families.len() - 1
        }))
    }
}
