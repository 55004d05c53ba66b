//! Rule 6: from `now` on, no more of a resource is in use than there is.

use std::collections::BTreeSet;

use super::turns::OperationOrBatch;
use super::working_time::{capacity, next_change};
use super::{Verifier, Violation};
use crate::shop::{Amount, Need, ONE, OperationId, ResourceId, Span, Ticks, amount_as_number};

/// The most operations that one violation names.
const NAMED: usize = 4;

impl Verifier<'_> {
    pub(super) fn resources(&mut self, turns: &[OperationOrBatch]) {
        let shop = self.shop;
        let mut usage = vec![Vec::new(); shop.resources.len()];
        for turn in turns {
            for (used, span) in [&turn.work, &turn.setup].iter().flat_map(|it| it.in_use(shop)) {
                let span = Span::new(span.start.max(shop.now), span.end);
                let entry = (span, used.amount, turn.first().operation);
                usage[used.resource.index()].extend((span.length() > 0).then_some(entry));
            }
        }
        shop.resource_ids().zip(usage).for_each(|(id, usage)| self.resource(id, &usage));
    }

    fn resource(&mut self, id: ResourceId, usage: &[(Span, Amount, OperationId)]) {
        let (shop, resource) = (self.shop, &self.shop[id]);
        let ends =
            |(index, (span, ..)): (usize, &(Span, _, _))| [(span.start, index), (span.end, index)];
        let mut events = Vec::from_iter(usage.iter().enumerate().flat_map(ends));
        events.sort_unstable();
        let (mut users, mut demand, mut was_short) = (BTreeSet::new(), 0, false);
        for &[(time, index), (until, _)] in events.array_windows() {
            let begins = users.insert(index) || !users.remove(&index);
            demand += i128::from(usage[index].1) * if begins { 1 } else { -1 };
            if time == until {
                continue;
            }
            let next = |&time: &Ticks| {
                resource.members.iter().map(|it| next_change(&it.calendar, time)).min()
            };
            let mut times =
                std::iter::successors(Some(time), next).take_while(|&it| it < until && demand > 0);
            let short = times.find(|&time| demand > capacity(resource, time).into());
            if let Some(time) = short.filter(|_| !was_short) {
                let names = users.iter().take(NAMED).map(|&index| shop.describe(usage[index].2));
                let names = Vec::from_iter(names).join(", ")
                    + if users.len() > NAMED { ", …" } else { "" };
                self.violations.push(Violation::new(format!(
                    "at {}, `{}` has a capacity of {}, but {} is in use by {names}",
                    self.at(time),
                    resource.name,
                    amount_as_number(capacity(resource, time)),
                    demand as f64 / ONE as f64
                )));
            }
            was_short = short.is_some();
        }
    }

    /// For a message: `Ann` or `Bob`, then `Jig`.
    pub(super) fn describe_needs(&self, needs: &[Need]) -> String {
        let needs = needs.iter().map(|need| self.names(&need.any_of, " or "));
        needs.reduce(|all, next| format!("{all}, then {next}")).unwrap_or("nothing".into())
    }

    pub(super) fn names(&self, resources: &[ResourceId], separator: &str) -> String {
        let name = |id: &ResourceId| self.shop.resources.get(id.index()).map_or("?", |it| &it.name);
        let names = resources.iter().map(|id| format!("`{}`", name(id)));
        names.reduce(|all, next| format!("{all}{separator}{next}")).unwrap_or("nothing".into())
    }
}
