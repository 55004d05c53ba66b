//! What a program that uses this crate can ask of a shop and a schedule.

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::shop::{ResourceId, Schedule, Shop};

impl Shop {
    /// Reads a shop file, benchmark text, a table, a workbook or a folder of tables. The format is
    /// recognised by the content.
    ///
    /// ```
    /// let shop = swarmshop::Shop::read("instances/sample.fjs")?;
    /// assert_eq!((shop.name(), shop.operation_count()), ("sample", 300));
    /// # Ok::<(), swarmshop::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(ReadOptions::default().read(path.as_ref())?.shop)
    }

    /// The name in the shop's file, else the name of that file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the jobs, in the file's order.
    pub fn job_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.jobs.iter().map(|job| job.name.as_str())
    }

    /// The names of the machines, in the file's order.
    pub fn machine_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.machines.iter().map(|machine| machine.name.as_str())
    }

    /// The names of the people, pools and tools, in the file's order.
    pub fn resource_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.resources.iter().map(|resource| resource.name.as_str())
    }

    /// How many operations the jobs have in all.
    pub fn operation_count(&self) -> usize {
        self.operations.len()
    }
}

/// Where and when one operation runs. Times are in the shop's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scheduled<'a> {
    pub job: &'a str,
    /// The operation's place in its job, from 1.
    pub operation: usize,
    pub machine: &'a str,
    pub start: f64,
    pub end: f64,
}

/// The people and tools of one operation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScheduledResources<'a> {
    /// The choice for each of its needs.
    pub resources: Vec<&'a str>,
    /// The choice for each need of its setup.
    pub setup_resources: Vec<&'a str>,
    /// When a setup that has needs begins, in the shop's unit.
    pub setup_start: Option<f64>,
}

impl Schedule {
    /// The operations, each machine's in processing order.
    ///
    /// # Errors
    ///
    /// If `shop` is not the schedule's own.
    pub fn operations<'a>(&self, shop: &'a Shop) -> Result<Vec<Scheduled<'a>>> {
        self.check_shop(shop)?;
        let scheduled = self.placements.iter().map(|placement| Scheduled {
            job: &shop[shop[placement.operation].job].name,
            operation: shop.place(placement.operation),
            machine: &shop[placement.machine].name,
            start: shop.clock.in_units(placement.start),
            end: shop.clock.in_units(placement.end),
        });
        Ok(scheduled.collect())
    }

    /// The resources of each of [`Self::operations`], in the same order.
    ///
    /// ```
    /// use swarmshop::{Options, Shop, solve};
    ///
    /// let shop = Shop::read("tests/cases/whole/one-operator.toml")?;
    /// let schedule = solve(&shop, &Options::default().evaluations(100))?.schedule;
    /// assert!(schedule.resources(&shop)?[0].resources.iter().copied().eq(shop.resource_names()));
    /// # Ok::<(), swarmshop::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `shop` is not the schedule's own.
    pub fn resources<'a>(&self, shop: &'a Shop) -> Result<Vec<ScheduledResources<'a>>> {
        self.check_shop(shop)?;
        let names = |ids: &[ResourceId]| ids.iter().map(|&id| shop[id].name.as_str()).collect();
        let allocations = self.placements.iter().map(|it| self.allocation(it.operation));
        let named = allocations.map(|allocation| ScheduledResources {
            resources: names(&allocation.resources),
            setup_resources: names(&allocation.setup_resources),
            setup_start: allocation.setup_start.map(|start| shop.clock.in_units(start)),
        });
        Ok(named.collect())
    }

    /// A metric by its name in a result, such as `makespan`.
    ///
    /// # Errors
    ///
    /// If `shop` is not the schedule's own, or there is no such metric. `moved` is not available,
    /// because it compares a schedule with an earlier plan.
    pub fn metric(&self, shop: &Shop, name: &str) -> Result<f64> {
        self.check_shop(shop)?;
        let metrics = self.metrics(shop);
        let value = metrics.relevant(shop).find(|(metric, _)| metric.name() == name);
        value.map(|(_, value)| value).ok_or_else(|| {
            let known = metrics.relevant(shop).map(|(metric, _)| metric.name());
            Error::input(format!("this schedule has no metric `{name}`")).suggest(name, known)
        })
    }

    fn check_shop(&self, shop: &Shop) -> Result<()> {
        if self.covers(shop) {
            return Ok(());
        }
        Err(Error::input(format!("this is not a schedule of the shop `{}`", shop.name)))
    }
}

#[cfg(test)]
mod tests {
    use crate::shop::testing::{schedule_of, shop_of};

    #[test]
    fn a_schedule_is_told_in_the_shop_s_names_and_unit() {
        let mut shop = shop_of(2, &[&[&[(0, 3)], &[(1, 2)]]]);
        shop.clock.ticks_per_unit = 2;
        let schedule = schedule_of(&[(0, 0, 0, 3), (1, 1, 3, 5)]);
        let last = schedule.operations(&shop).unwrap()[1];
        assert_eq!((last.job, last.operation, last.machine, last.start), ("J1", 2, "M2", 1.5));
        assert_eq!(schedule.metric(&shop, "makespan").unwrap(), 2.5);
        assert!(["makespam", "moved"].iter().all(|name| schedule.metric(&shop, name).is_err()));
        let other = shop_of(1, &[&[&[(0, 3)]]]);
        assert!(
            schedule.operations(&other).is_err() && schedule.metric(&other, "makespan").is_err()
        );
    }
}
