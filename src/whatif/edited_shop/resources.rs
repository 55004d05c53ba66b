//! Edits of people and tools: their hours, their number, their skills and their rates.

use serde_json::Value;

use super::EditedShop;
use super::calendars::change_shifts;
use crate::error::{Error, Result};
use crate::report::figures::number;
use crate::shop::{
    Amount, Calendar, MachineId, Member, Need, Operation, ResourceDuration, ResourceId, Span,
    amount_as_number,
};

/// The members of a resource that a name stands for.
#[derive(Clone)]
pub struct Members {
    resource: ResourceId,
    /// None for all of them.
    name: Option<String>,
    /// If given, only so many of them.
    pub count: Option<Amount>,
}

impl Members {
    fn includes(&self, member: &Member) -> bool {
        self.name.is_none() || self.name == member.name
    }
}

impl EditedShop {
    /// The names of the resources, each followed by those of its members.
    pub fn resource_names(&self) -> impl Iterator<Item = &str> {
        self.shop.resources.iter().flat_map(|resource| {
            let members = resource.members.iter().filter_map(|member| member.name.as_deref());
            [resource.name.as_str()].into_iter().chain(members)
        })
    }

    /// A resource, or a named member of one.
    pub fn members(&self, name: &str) -> Result<Members> {
        let shop = &self.shop;
        if let Some(resource) = shop.resource_ids().find(|&id| shop[id].name == name) {
            return Ok(Members { resource, name: None, count: None });
        }
        let is_meant = |member: &Member| member.name.as_deref() == Some(name);
        let pools = shop.resource_ids().filter(|&id| shop[id].members.iter().any(is_meant));
        match Vec::from_iter(pools)[..] {
            [resource] => Ok(Members { resource, name: Some(name.into()), count: None }),
            [] if shop.resources.is_empty() => {
                Err(Error::input(format!("unknown resource `{name:.40}`"))
                    .help("this shop has no people or tools; list them under `resources`"))
            }
            [] => Err(Error::input(format!("unknown resource `{name:.40}`"))
                .suggest(name, self.resource_names())),
            _ => Err(Error::input(format!("several pools have a member `{name}`"))
                .help("give the members different names in the shop")),
        }
    }

    pub fn resource(&self, name: &str) -> Result<ResourceId> {
        let Members { resource, name: member, .. } = self.members(name)?;
        let pool = &self.shop[resource].name;
        member.map_or(Ok(resource), |_| {
            Err(Error::input(format!("`{name}` is a member of `{pool}`, whose members are alike"))
                .help(format!("name `{pool}`, or make `{name}` a resource of its own")))
        })
    }

    pub fn absent(&mut self, who: &Members, period: [f64; 2]) -> Result<()> {
        let [start, end] = self.ticks(period)?;
        let span = Span::new(start.max(self.shop.now), end);
        self.change_hours(who, span, |_, down| down.push(span))?;
        self.describe_edit(format!("{} absent {}", self.members_are(who), self.period(start, end)));
        Ok(())
    }

    pub fn staff_overtime(&mut self, who: &Members, period: [f64; 2]) -> Result<()> {
        let [start, end] = self.ticks(period)?;
        let span = Span::new(start.max(self.shop.now), end);
        self.change_hours(who, span, |extra, _| extra.push(span))?;
        let (subject, period) = (self.members_are(who), self.period(start, end));
        self.describe_edit(format!("{subject} on overtime {period}"));
        Ok(())
    }

    pub fn staff_shifts(&mut self, who: &Members, shifts: &[String]) -> Result<()> {
        let (weekly, when) = self.read_shifts(shifts)?;
        let (now, resource) = (self.shop.now, &mut self.shop.resources[who.resource.index()]);
        for member in resource.members.iter_mut().filter(|member| who.includes(member)) {
            change_shifts(&mut member.calendar, &weekly, now);
        }
        self.describe_edit(format!("{} working {when}", self.members_are(who)));
        Ok(())
    }

    /// Adds a member to a resource, from `now` on. `member` has the keys of a shop file. Unless it
    /// has `shifts`, it has those of the first of `like`.
    pub fn add_member(&mut self, like: &Members, member: Value, verb: &str) -> Result<()> {
        let has_shifts = !member["shifts"].is_null();
        let mut member = self.read_member(member)?;
        member.name.iter().try_for_each(|name| self.check_new_resource_name(name))?;
        let (now, resource) = (self.shop.now, &mut self.shop.resources[like.resource.index()]);
        let model = resource.members.iter().find(|it| like.includes(it)).filter(|_| !has_shifts);
        let (own, weekly) = (&member.calendar, model.map_or(&member.calendar, |it| &it.calendar));
        let down = [own.down(), &[Span::new(0, now)]].concat();
        member.calendar =
            Calendar::new(weekly.shifts().into(), weekly.week(), own.extra().into(), down);

        let count = number(amount_as_number(member.count));
        let name = member.name.as_ref().map(|name| format!(": {name}")).unwrap_or_default();
        let edit = format!("{count} more of {} {verb}{name}", resource.name);
        resource.members.push(member);
        self.describe_edit(edit);
        Ok(())
    }

    /// `resource` has the keys of a shop file. No work needs it yet.
    pub fn add_resource(&mut self, resource: Value) -> Result<()> {
        let resource = self.read_resource(resource)?;
        let members = resource.members.iter().flat_map(|member| &member.name);
        members.chain([&resource.name]).try_for_each(|name| self.check_new_resource_name(name))?;
        self.describe_edit(format!("{} is added", resource.name));
        self.shop.resources.push(resource);
        Ok(())
    }

    /// Lets `who` do all that `like` does, and as quickly.
    pub fn train(&mut self, who: ResourceId, like: ResourceId) {
        let shop = &mut *self.shop;
        let of_machines =
            shop.machines.iter_mut().flat_map(|it| it.needs.iter_mut().chain(&mut it.setup_needs));
        let needs = of_machines.chain(shop.operations.iter_mut().flat_map(|it| &mut it.needs));
        needs.filter(|need| need.any_of.contains(&like)).for_each(|need| allow(need, who));
        for operation in &mut shop.operations {
            let models = operation.by_resource.iter().filter(|it| it.resource == like);
            for model in Vec::from_iter(models.copied()) {
                add_duration(operation, ResourceDuration { resource: who, ..model });
            }
        }
        let [who, like] = [who, like].map(|id| &self.shop[id].name);
        self.describe_edit(format!("{who} is trained to do what {like} does"));
    }

    /// Lets `who` stand in for the person that work on a machine needs, at the pace of the slowest.
    pub fn train_on(&mut self, who: ResourceId, machine: MachineId) -> Result<()> {
        let shop = &mut *self.shop;
        let resources = &shop.resources;
        let is_for_people =
            |need: &&mut Need| need.any_of.iter().all(|id| !resources[id.index()].held);
        let of_machine = shop.machines[machine.index()].needs.iter_mut().find(is_for_people);
        let is_manned = of_machine.map(|need| allow(need, who)).is_some();
        let mut is_needed = is_manned;
        for operation in shop.operations.iter_mut().filter(|it| it.duration_on(machine).is_some()) {
            if let Some(&slowest) =
                operation.durations_on(machine).iter().max_by_key(|it| it.duration)
            {
                add_duration(operation, ResourceDuration { resource: who, ..slowest });
                is_needed = true;
            } else if !is_manned && let Some(need) = operation.needs.iter_mut().find(is_for_people)
            {
                allow(need, who);
                is_needed = true;
            }
        }
        let (who, machine) = (&self.shop[who].name, &self.shop[machine].name);
        if !is_needed {
            return Err(Error::input(format!("no work on `{machine}` needs a person"))
                .help("to share the work of a setter or a tool, use `train`"));
        }
        self.describe_edit(format!("{who} is trained to work on {machine}"));
        Ok(())
    }

    pub fn resource_rate(&mut self, resource: ResourceId, rate: f64) {
        self.shop.resources[resource.index()].rate = rate;
        self.describe_edit(format!("{} costs {} an hour", self.shop[resource].name, number(rate)));
    }

    /// Changes the `extra` and `down` of some members within a span. If only a count of them is
    /// meant, those are taken whose hours change most.
    fn change_hours(
        &mut self,
        who: &Members,
        span: Span,
        change: impl Fn(&mut Vec<Span>, &mut Vec<Span>),
    ) -> Result<()> {
        let members = &self.shop[who.resource].members;
        let meant = members.iter().enumerate().filter(|(_, member)| who.includes(member));
        let mut changed = Vec::from_iter(meant.map(|(index, member)| (index, member.clone())));
        changed.iter_mut().for_each(|(_, it)| it.calendar.change_exceptions(&change));
        let hours = |member: &Member| member.calendar.worked(span.end.max(0));
        changed.sort_by_key(|(index, member)| -(hours(member) - hours(&members[*index])).abs());

        let all: Amount = changed.iter().map(|(_, member)| member.count).sum();
        let mut left = who.count.unwrap_or(all);
        if left > all {
            let (name, all) = (self.members_name(who), number(amount_as_number(all)));
            return Err(
                Error::input(format!("`{name}` has only {all}")).help("use a smaller count")
            );
        }
        let members = &mut self.shop.resources[who.resource.index()].members;
        for (index, member) in changed {
            if left >= member.count {
                left -= member.count;
                members[index] = member;
            } else if left > 0 {
                members[index].count -= left;
                members.push(Member { count: std::mem::take(&mut left), ..member });
            }
        }
        Ok(())
    }

    fn check_new_resource_name(&self, name: &str) -> Result<()> {
        if self.resource_names().any(|known| known == name) {
            let error = Error::input(format!("the shop already has a resource or member `{name}`"));
            return Err(error.help("give the new one a different name"));
        }
        Ok(())
    }

    fn members_name<'a>(&'a self, who: &'a Members) -> &'a str {
        who.name.as_deref().unwrap_or(&self.shop[who.resource].name)
    }

    /// `Welder 1 is`, `1 of Operators is`, `All of Operators are`.
    fn members_are(&self, who: &Members) -> String {
        let members = self.shop[who.resource].members.iter().filter(|it| who.includes(it));
        let all = amount_as_number(members.map(|member| member.count).sum());
        let name = self.members_name(who);
        match who.count.map(amount_as_number) {
            Some(count) if count > 1.0 => format!("{} of {name} are", number(count)),
            Some(count) => format!("{} of {name} is", number(count)),
            None if all > 1.0 => format!("All of {name} are"),
            None => format!("{name} is"),
        }
    }
}

fn allow(need: &mut Need, resource: ResourceId) {
    if !need.any_of.contains(&resource) {
        need.any_of.push(resource);
    }
}

/// A resource that already has a duration on that machine keeps it.
fn add_duration(operation: &mut Operation, new: ResourceDuration) {
    if operation.duration_with(new.machine, &[new.resource]).is_none() {
        operation.by_resource.push(new);
        operation.by_resource.sort_unstable();
    }
}
