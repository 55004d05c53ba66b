//! A shop file's resources, and the needs and durations that name them.

use super::amounts::{read_amount, read_positive, read_rate};
use super::read::ShopFileReader;
use crate::error::Result;
use crate::formats::document::{Node, Value, items};
use crate::shop::{MachineId, Member, Need, ONE, Resource, ResourceDuration, ResourceId};

impl ShopFileReader<'_> {
    pub(super) fn resource(&mut self, node: &Node) -> Result<Resource> {
        let [name, members, held, rate, count, shifts, extra, down] =
            node.fields(["name", "members", "held", "rate", "count", "shifts", "extra", "down"])?;
        let members = match (members, count.or(shifts).or(extra).or(down)) {
            (None, _) => vec![self.member(None, count, [shifts, extra, down])?],
            (Some(_), Some(own)) => {
                let cause = "a resource with `members` has no count or hours of its own";
                return Err(own.refuse(cause, "give this to each of its members"));
            }
            (Some(members), None) => {
                let member = |member: &Node| {
                    let [name, count, shifts, extra, down] =
                        member.fields(["name", "count", "shifts", "extra", "down"])?;
                    self.member(name, count, [shifts, extra, down])
                };
                not_empty(members, "member")?.iter().map(member).collect::<Result<_>>()?
            }
        };
        Ok(Resource {
            name: node.require(name, "name")?.name()?.into(),
            members,
            held: held.map_or(Ok(false), Node::flag)?,
            rate: rate.map_or(Ok(0.0), read_rate)?,
        })
    }

    fn member(
        &mut self,
        name: Option<&Node>,
        count: Option<&Node>,
        hours: [Option<&Node>; 3],
    ) -> Result<Member> {
        Ok(Member {
            name: name.map(Node::label).transpose()?.map(String::from),
            count: count.map_or(Ok(ONE), read_amount)?,
            calendar: self.timing.calendar(hours)?,
        })
    }

    pub(super) fn needs(&mut self, list: Option<&Node>) -> Result<Vec<Need>> {
        items(list)?.iter().map(|need| self.need(need)).collect()
    }

    fn need(&mut self, node: &Node) -> Result<Need> {
        let Value::Table(_) = node.value else { return self.any_of(node).map(Need::one_of) };
        let [resource, amount, first] = node.fields(["resource", "amount", "first"])?;
        Ok(Need {
            any_of: self.any_of(node.require(resource, "resource")?)?,
            amount: amount.map_or(Ok(ONE), read_positive)?,
            first: first.map(|first| self.timing.duration(first)).transpose()?,
        })
    }

    /// A resource's name, or a list of names.
    fn any_of(&self, node: &Node) -> Result<Vec<ResourceId>> {
        let Value::List(_) = node.value else { return Ok(vec![self.resource_id(node)?]) };
        let mut any_of = Vec::new();
        for name in not_empty(node, "resource")? {
            let resource = self.resource_id(name)?;
            if any_of.contains(&resource) {
                return Err(name.refuse("this resource is in the list twice", "name it once"));
            }
            any_of.push(resource);
        }
        Ok(any_of)
    }

    pub(super) fn resource_id(&self, name: &Node) -> Result<ResourceId> {
        self.resources.index(name).map(ResourceId::new)
    }

    /// A table in `on`, from resources to durations.
    pub(super) fn durations_by_resource(
        &mut self,
        machine: MachineId,
        table: &Node,
    ) -> Result<Vec<ResourceDuration>> {
        let entry = |(name, duration): &(Node, Node)| {
            let (resource, duration) = (self.resource_id(name)?, self.timing.duration(duration)?);
            Ok(ResourceDuration { machine, resource, duration })
        };
        table.entries()?.map(entry).collect()
    }
}

fn not_empty<'n, 'a>(list: &'n Node<'a>, item: &str) -> Result<&'n [Node<'a>]> {
    match list.list()? {
        [] => Err(list.refuse("this list is empty", format!("add a {item}, or leave it out"))),
        items => Ok(items),
    }
}
