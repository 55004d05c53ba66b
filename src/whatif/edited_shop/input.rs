//! Converts a script's numbers, jobs, machines and resources to the shop's terms. The shop's ticks
//! are made as fine as the numbers need.

use num_integer::Integer;
use num_rational::Ratio;
use serde_json::{Value, json};

use super::EditedShop;
use crate::error::{Error, Result, SourceText};
use crate::formats::{ShopFormat, parse_shop};
use crate::shop::{
    Clock, FamilyId, MAX_TICKS, Machine, Member, Need, Resource, Shop, Ticks, amount_as_number,
};

/// A weight keeps this many decimals.
const WEIGHT_PARTS: i64 = 1_000_000;
/// A name that nothing in a shop has.
const STAND_IN: &str = "\0";

/// A script's number as a fraction. It is exact if it falls on a tick or a millisecond. Anything
/// finer comes from a random draw, and is rounded to the second.
pub fn exact_amount(clock: &Clock, amount: f64) -> Result<Ratio<i64>> {
    let (seconds, ticks) = (clock.unit.seconds(), clock.ticks_per_unit);
    let fits = |&parts: &i64| amount.abs() * (parts as f64) < MAX_TICKS as f64;
    if !fits(&ticks) {
        return Err(too_large());
    }
    let is_whole = |&parts: &i64| {
        let count = amount * parts as f64;
        (count - count.round()).abs() <= count.abs() * 1e-14
    };
    let rough = if fits(&seconds) { seconds } else { ticks };
    let parts = [ticks, seconds * 1_000].into_iter().filter(fits).find(is_whole).unwrap_or(rough);
    Ok(Ratio::new((amount * parts as f64).round() as i64, parts))
}

fn too_large() -> Error {
    Error::input("this number makes the shop's times too large to calculate exactly")
        .help("use a smaller number")
}

impl EditedShop {
    /// Converts from the shop's unit. This may refine the ticks, so read other times only afterwards.
    pub fn ticks<const N: usize>(&mut self, amounts: [f64; N]) -> Result<[Ticks; N]> {
        let ticks = self.all_ticks(&amounts)?;
        Ok(std::array::from_fn(|index| ticks[index]))
    }

    pub(super) fn all_ticks(&mut self, amounts: &[f64]) -> Result<Vec<Ticks>> {
        let exact = amounts.iter().map(|&amount| exact_amount(&self.shop.clock, amount));
        let exact = exact.collect::<Result<Vec<_>>>()?;
        exact.iter().try_for_each(|amount| self.refine_ticks(*amount.denom()))?;
        let per_unit = self.shop.clock.ticks_per_unit;
        let ticks = |amount: &Ratio<i64>| amount.numer().checked_mul(per_unit / amount.denom());
        let kept = exact.iter().map(|amount| ticks(amount).filter(|ticks| ticks.abs() < MAX_TICKS));
        kept.collect::<Option<_>>().ok_or_else(too_large)
    }

    /// Makes the ticks of a unit a multiple of `count`.
    pub(super) fn refine_ticks(&mut self, count: i64) -> Result<()> {
        let parts = count / count.gcd(&self.shop.clock.ticks_per_unit);
        if parts > 1 {
            let finest = self.shop.clock.ticks_per_unit as f64;
            if !self.shop.stays_exact(parts) || finest * parts as f64 >= MAX_TICKS as f64 {
                return Err(too_large());
            }
            self.shop.refine_clock(parts);
            let durations = self.states.iter_mut().flat_map(|state| &mut state.restart_duration);
            durations.for_each(|duration| *duration *= parts);
        }
        Ok(())
    }

    /// A weight as a whole number of the shop's weight units, which this may refine.
    pub(super) fn whole_weight(&mut self, weight: f64) -> Result<i64> {
        let weight = Ratio::new((weight * WEIGHT_PARTS as f64).round() as i64, WEIGHT_PARTS);
        let parts = weight.denom() / weight.denom().gcd(&self.shop.unit_weight);
        let Shop { jobs, unit_weight, .. } = &mut *self.shop;
        let weights = jobs.iter_mut().flat_map(|job| [&mut job.weight, &mut job.earliness_weight]);
        for held in weights.chain([unit_weight]) {
            *held = held.checked_mul(parts).ok_or_else(too_large)?;
        }
        weight.numer().checked_mul(self.shop.unit_weight / weight.denom()).ok_or_else(too_large)
    }

    pub(super) fn read_machine(&mut self, machine: Value) -> Result<Machine> {
        Ok(self.read_without_work(self.resource_outlines(), Some(machine))?.machines.swap_remove(0))
    }

    pub(super) fn read_resource(&mut self, resource: Value) -> Result<Resource> {
        Ok(self.read_without_work(vec![resource], None)?.resources.swap_remove(0))
    }

    pub(super) fn read_member(&mut self, member: Value) -> Result<Member> {
        Ok(self
            .read_resource(json!({ "name": STAND_IN, "members": [member] }))?
            .members
            .swap_remove(0))
    }

    /// A shop with this job alone, on the machines and resources of this shop.
    pub(super) fn read_job(&mut self, job: Value) -> Result<Shop> {
        let need = |need: &Need| json!({ "resource": Vec::from_iter(need.any_of.iter().map(|&id| &self.shop[id].name)) });
        let machines = self.shop.machines.iter().map(|machine| {
            json!({ "name": machine.name, "needs": Vec::from_iter(machine.needs.iter().map(need)) })
        });
        self.read(self.resource_outlines(), machines.collect(), job)
    }

    /// Enough of each resource for the reader to check a need for it.
    fn resource_outlines(&self) -> Vec<Value> {
        let outline = |Resource { name, members, held, .. }: &Resource| {
            let count = amount_as_number(members.iter().map(|member| member.count).sum());
            json!({ "name": name, "count": count.ceil().max(1.0), "held": held })
        };
        self.shop.resources.iter().map(outline).collect()
    }

    fn read_without_work(&mut self, resources: Vec<Value>, machine: Option<Value>) -> Result<Shop> {
        let machines = machine.into_iter().chain([json!({ "name": STAND_IN })]).collect();
        self.read(
            resources,
            machines,
            json!({ "name": "J", "operations": [{ "on": { STAND_IN: 0 } }] }),
        )
    }

    /// Passes them through the reader of shop files, so that its keys and messages apply. The result
    /// has the ticks and the families of this shop.
    fn read(&mut self, resources: Vec<Value>, machines: Vec<Value>, job: Value) -> Result<Shop> {
        let (start, unit) = (self.shop.clock.date_text(0), self.shop.clock.unit.name());
        let file = json!({
            "format": 2, "start": start, "unit": unit,
            "resources": resources, "machines": machines, "jobs": [job],
        });
        let mut read = parse_shop(&SourceText::new("", file.to_string()), Some(ShopFormat::Json))
            .map_err(Error::without_place)?;

        self.refine_ticks(read.clock.ticks_per_unit)?;
        let parts = self.shop.clock.ticks_per_unit / read.clock.ticks_per_unit;
        if !read.stays_exact(parts) {
            return Err(too_large());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_taken_whenever_the_shop_s_ticks_can_hold_it() {
        let minutes = Clock::default();
        assert_eq!(exact_amount(&minutes, 1e12).unwrap(), 1_000_000_000_000.into());
        assert_eq!(exact_amount(&minutes, 1e12 + 0.5).unwrap(), Ratio::new(2_000_000_000_001, 2));
        assert!([1e16, f64::NAN].into_iter().all(|amount| exact_amount(&minutes, amount).is_err()));
    }
}
