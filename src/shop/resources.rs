//! People and tools, and what work needs of them.

use super::{Calendar, MachineId, ResourceId, Ticks};

/// A count, a size or a share, in parts of [`ONE`], so that sums are exact.
pub type Amount = i64;

/// The amount 1. It divides into six decimals, and into every fraction down to a sixteenth.
pub const ONE: Amount = 9_009_000_000;

/// The number nearest to an amount.
pub fn amount_as_number(amount: Amount) -> f64 {
    amount as f64 / ONE as f64
}

/// A person, a tool, or a pool of them in which any member will do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Resource {
    pub name: String,
    /// Never empty. A resource that lists no members has one without a name.
    pub members: Vec<Member>,
    /// Whether it stays with the work while that pauses.
    pub held: bool,
    /// Money an hour, for each one in use.
    pub rate: f64,
}

/// Some of a resource that work the same hours.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: Option<String>,
    pub count: Amount,
    pub calendar: Calendar,
}

/// An amount of one resource out of a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Need {
    /// Never empty.
    pub any_of: Vec<ResourceId>,
    pub amount: Amount,
    /// If given, it is needed only for this much of the work. A held resource stays to the end.
    pub first: Option<Ticks>,
}

/// How long an operation takes on a machine when this resource does it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ResourceDuration {
    pub machine: MachineId,
    pub resource: ResourceId,
    pub duration: Ticks,
}

impl Resource {
    /// One person or tool that is always there.
    pub fn single(name: String) -> Self {
        let member = Member { name: None, count: ONE, calendar: Calendar::default() };
        Self { name, members: vec![member], ..Self::default() }
    }

    /// The sum of the counts of the members that work at this time.
    pub fn capacity(&self, time: Ticks) -> Amount {
        let working = self.members.iter().filter(|it| it.calendar.next_working(time) == time);
        working.map(|member| member.count).sum()
    }
}

impl Need {
    /// One of these resources, for all of the work.
    pub fn one_of(any_of: Vec<ResourceId>) -> Self {
        Self { any_of, amount: ONE, first: None }
    }
}
