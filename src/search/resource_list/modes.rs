//! The ways to do each operation, and the times at which jobs, machines and resources are free.

use std::ops::Range;

use crate::search::Problem;
use crate::shop::{Alternative, Need, ONE, OperationId, Resource, ResourceId};

/// A shop is left to the decoder if an operation has more than its share of so many modes.
const MAX_MODES: usize = 1 << 20;
const MAX_POOL: i64 = 64;
/// Rows are this many cells long or a multiple, which the compiler turns into vector instructions.
pub const WIDTH: usize = 8;

/// An operation with its machine and its resources, each as a cell of a row of times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperationMode {
    pub operation: u32,
    pub duration: i32,
    pub job: u16,
    /// Its machine, and up to two people or tools. The machine stands in for any that it lacks.
    pub cells: [u16; 3],
    /// The first cell of its pool, and how many members that has; 0 without one.
    pub pool: (u16, u16),
}

/// A row has the time from which each job, machine and single resource is free. Then come the times of
/// each pool's members, in rising order.
pub struct RowLayout {
    /// By resource, its first cell and its count.
    resources: Vec<(u16, u16)>,
    pub first_machine: usize,
    /// The cells before the pools.
    pub singles: usize,
    pub pools: Vec<Range<usize>>,
    pub len: usize,
}

impl RowLayout {
    /// None unless every resource is a whole number of members who are always there.
    pub fn of(problem: &Problem) -> Option<Self> {
        let shop = &problem.shop;
        let count = |resource: &Resource| {
            let (count, members) = (resource.capacity(0), &resource.members);
            let is_plain = members.iter().all(|it| it.calendar.always_works()) && count % ONE == 0;
            (is_plain && (1..=MAX_POOL).contains(&(count / ONE))).then_some((count / ONE) as usize)
        };
        let counts: Vec<usize> = shop.resources.iter().map(count).collect::<Option<_>>()?;
        let mut single = shop.jobs.len() + shop.machines.len();
        let singles =
            (single + counts.iter().filter(|&&it| it == 1).count()).next_multiple_of(WIDTH);
        let (mut len, mut pools, mut resources) = (singles, Vec::new(), Vec::new());
        for count in counts {
            let next = if count == 1 { &mut single } else { &mut len };
            pools.extend((count > 1).then_some(*next..*next + count));
            resources.push((*next as u16, count as u16));
            *next += count;
        }
        let (first_machine, len) = (shop.jobs.len(), len.next_multiple_of(WIDTH));
        (len <= u16::MAX.into()).then_some(Self { resources, first_machine, singles, pools, len })
    }

    /// The operation's modes, the quickest first, each with its choice and its resources. None unless each
    /// takes whole members for all of the work, of at most one pool and two single resources.
    pub fn modes(
        &self,
        problem: &Problem,
        id: OperationId,
    ) -> Option<Vec<(OperationMode, ModeChoices)>> {
        let (shop, mut modes) = (&problem.shop, Vec::new());
        shop[id].pinned_resources.is_empty().then_some(())?;
        for (choice, &Alternative { machine, .. }) in (0..).zip(problem.options(id)) {
            let mut combinations = vec![Vec::new()];
            for need in shop.needs(id, machine) {
                let Need { any_of, amount: ONE, first: None } = &*need else { return None };
                let extended = |chosen: &Vec<ResourceId>| {
                    Vec::from_iter(any_of.iter().map(|&next| [&chosen[..], &[next]].concat()))
                };
                combinations = combinations.iter().flat_map(extended).collect();
                (modes.len() + combinations.len() <= MAX_MODES / shop.operations.len())
                    .then_some(())?;
            }
            for resources in combinations {
                let cell = (self.first_machine + machine.index()) as u16;
                let mut mode = OperationMode {
                    operation: id.index() as u32,
                    duration: shop[id].duration_with(machine, &resources)?.try_into().ok()?,
                    job: shop[id].job.index() as u16,
                    cells: [cell; 3],
                    pool: (0, 0),
                };
                let mut singles = mode.cells[1..].iter_mut();
                for &(first, count) in resources.iter().map(|it| &self.resources[it.index()]) {
                    match count {
                        1 => *singles.next()? = first,
                        _ if mode.pool.1 == 0 => mode.pool = (first, count),
                        _ => return None,
                    }
                }
                // One person cannot meet two needs.
                if mode.cells[1] == cell || mode.cells[1] != mode.cells[2] {
                    modes.push((mode, ModeChoices { choice, resources }));
                }
            }
        }
        modes.sort_by_key(|(mode, _)| mode.duration);
        (modes.first()?.0.duration > 0).then_some(modes)
    }
}

/// What [`Decisions`](crate::search::Decisions) need to know of a mode.
pub struct ModeChoices {
    pub choice: u32,
    pub resources: Vec<ResourceId>,
}

impl OperationMode {
    /// When its job, its machine and its single resources are free.
    #[inline(always)]
    pub fn ready(&self, row: &[i32]) -> i32 {
        self.cells
            .iter()
            .fold(row[usize::from(self.job)], |time, &cell| time.max(row[usize::from(cell)]))
    }

    /// Books it behind all that the row has, and gives its start.
    #[inline(always)]
    pub fn place(&self, row: &mut [i32]) -> i32 {
        let mut start = self.ready(row);
        if let pool @ [_, ..] = &mut row[usize::from(self.pool.0)..][..usize::from(self.pool.1)] {
            // It takes the member who has been free for the shortest time, and the times stay sorted.
            start = start.max(pool[0]);
            let (end, last) = (start + self.duration, pool.len() - 1);
            let mut own = pool[0];
            for member in 0..last {
                let next = pool[member + 1];
                pool[member] = if next <= start { own } else { next.min(own.max(end)) };
                own = next;
            }
            pool[last] = own.max(end);
        }
        row[usize::from(self.job)] = start + self.duration;
        self.cells.iter().for_each(|&cell| row[usize::from(cell)] = start + self.duration);
        start
    }
}
