//! Random shops. A recipe and a seed always give the same one.

mod machine_shop;
mod staffed_shop;

use rand::seq::{SliceRandom, index};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::{Alternative, MachineId, Operation, Shop, Ticks};

/// A kind of shop and its sizes, each at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShopDesign {
    /// Each job visits every machine once, in an order of its own.
    JobShop { jobs: usize, machines: usize },
    /// Each of a job's `operations` can use up to `flexibility` machines, at unequal speeds.
    Flexible { jobs: usize, machines: usize, operations: usize, flexibility: usize },
    /// The machines, at least one a stage, are spread over stages that every job passes in order.
    HybridFlow { jobs: usize, machines: usize, stages: usize },
    /// A flexible shop whose jobs arrive over time, with due dates and weights.
    Dynamic { jobs: usize, machines: usize },
    /// A dated shop with work centres, shifts, setups, due dates and assembly.
    MachineShop { jobs: usize, machines: usize },
    /// A machine shop with people, fixtures, oven loads, a plater, transport and rates.
    StaffedShop { jobs: usize, machines: usize },
}

impl ShopDesign {
    /// The most alternatives that the shop can have.
    pub fn alternatives(self) -> usize {
        match self {
            Self::Flexible { jobs, operations, flexibility, .. } => {
                jobs.saturating_mul(operations).saturating_mul(flexibility)
            }
            Self::Dynamic { jobs, .. } => jobs.saturating_mul(6 * 3),
            Self::JobShop { jobs, machines }
            | Self::HybridFlow { jobs, machines, .. }
            | Self::MachineShop { jobs, machines }
            | Self::StaffedShop { jobs, machines } => jobs.saturating_mul(machines),
        }
    }

    pub fn generate(self, seed: u64) -> Shop {
        let rng = &mut Rng::seed_from_u64(seed);
        match self {
            Self::JobShop { jobs, machines } => {
                plain(jobs, machines, || job_shop_route(machines, rng))
            }
            Self::Flexible { jobs, machines, operations, flexibility } => {
                plain(jobs, machines, || {
                    (0..operations)
                        .map(|_| flexible_operation(machines, flexibility, rng))
                        .collect()
                })
            }
            Self::HybridFlow { jobs, machines, stages } => {
                plain(jobs, machines, || flow_route(machines, stages, rng))
            }
            Self::Dynamic { jobs, machines } => dynamic(jobs, machines, rng),
            Self::MachineShop { jobs, machines } => machine_shop::generate(jobs, machines, rng),
            Self::StaffedShop { jobs, machines } => staffed_shop::generate(jobs, machines, rng),
        }
    }
}

type Route = Vec<Vec<Alternative>>;

fn plain(jobs: usize, machines: usize, mut route: impl FnMut() -> Route) -> Shop {
    let mut shop = Shop::with_machines(machines);
    (0..jobs).for_each(|_| shop.add_plain_job(route()));
    shop
}

/// Jobs of 2 to 6 operations arrive as a Poisson process, and are due after 1.5 to 4 times their work.
fn dynamic(jobs: usize, machines: usize, rng: &mut Rng) -> Shop {
    /// The share of the machines' time that the work takes on its quickest machines.
    const LOAD: f64 = 0.8;
    let mut shop = plain(jobs, machines, || {
        (0..rng.random_range(2..=6)).map(|_| flexible_operation(machines, 3, rng)).collect()
    });
    let quickest = |step: &Operation| step.on.iter().map(|on| on.duration).min().unwrap_or(0);
    let work = |steps: &[Operation]| steps.iter().map(quickest).sum::<Ticks>();
    let last = (work(&shop.operations) as f64 / (LOAD * machines as f64)) as Ticks;
    let mut releases = Vec::from_iter((0..jobs).map(|_| rng.random_range(0..=last)));
    releases.sort_unstable();
    for (job, release) in shop.jobs.iter_mut().zip(releases) {
        let allowed =
            work(&shop.operations[job.operations.clone()]) * rng.random_range(15..=40) / 10;
        (job.release, job.due) = (release, Some(release + allowed));
        job.weight = [1, 2, 2, 2, 4][rng.random_range(0..5)];
    }
    shop
}

fn job_shop_route(machines: usize, rng: &mut Rng) -> Route {
    let mut order: Vec<usize> = (0..machines).collect();
    order.shuffle(rng);
    order.into_iter().map(|machine| vec![on(machine, rng.random_range(1..100))]).collect()
}

fn flexible_operation(machines: usize, flexibility: usize, rng: &mut Rng) -> Vec<Alternative> {
    let count = rng.random_range(1..=flexibility.min(machines));
    let mut chosen = index::sample(rng, machines, count).into_vec();
    chosen.sort_unstable();
    let quickest = rng.random_range(5..=60);
    chosen
        .into_iter()
        .map(|machine| on(machine, rng.random_range(quickest..=quickest * 3 / 2)))
        .collect()
}

fn flow_route(machines: usize, stages: usize, rng: &mut Rng) -> Route {
    let stage = |stage: usize| {
        let duration = rng.random_range(1..100);
        let members = stage * machines / stages..(stage + 1) * machines / stages;
        members.map(|machine| on(machine, duration)).collect()
    };
    (0..stages).map(stage).collect()
}

fn on(machine: usize, duration: Ticks) -> Alternative {
    Alternative { machine: MachineId::new(machine), duration }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_gives_a_sound_shop_that_its_seed_repeats() {
        for (seed, (jobs, machines)) in (0..).zip([(1, 1), (1, 9), (7, 2), (12, 5), (40, 23)]) {
            for recipe in [
                ShopDesign::JobShop { jobs, machines },
                ShopDesign::Flexible { jobs, machines, operations: 4, flexibility: 3 },
                ShopDesign::HybridFlow { jobs, machines, stages: machines.min(4) },
                ShopDesign::Dynamic { jobs, machines },
                ShopDesign::MachineShop { jobs, machines },
                ShopDesign::StaffedShop { jobs, machines },
            ] {
                let shop = recipe.generate(seed);
                shop.check().unwrap();
                assert_eq!((shop.jobs.len(), shop.machines.len()), (jobs, machines));
                assert!(
                    shop.operations.iter().map(|step| step.on.len()).sum::<usize>()
                        <= recipe.alternatives()
                );
                assert_eq!(shop, recipe.generate(seed));
                assert_ne!(shop, recipe.generate(seed + 100));
            }
        }
    }
}
