//! The numbers and names by which people know operations and machines.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{Job, JobId, MachineId, Operation, OperationId, Shop};
use crate::text::fold;

impl Operation {
    /// Its name without the number that a table puts first.
    pub fn description(&self) -> Option<&str> {
        let name = self.name.as_deref()?;
        let (first, rest) = name.split_once(' ').unwrap_or((name, ""));
        let text = if self.number.as_deref() == Some(first) { rest } else { name };
        (!text.is_empty()).then_some(text)
    }
}

impl Job {
    pub fn detail(&self, heading: &str) -> Option<&str> {
        self.details.iter().find(|detail| detail.0 == heading).map(|detail| detail.1.as_str())
    }
}

impl Shop {
    /// The headings of the jobs' details, in the order in which they first occur.
    pub(crate) fn detail_headings(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        let headings = self.jobs.iter().flat_map(|job| &job.details).map(|it| it.0.as_str());
        headings.filter(|heading| seen.insert(*heading)).collect()
    }

    /// The number in every list and message: the routing's, or else the operation's place.
    pub(crate) fn number(&self, id: OperationId) -> Cow<'_, str> {
        match &self[id].number {
            Some(number) => Cow::Borrowed(number.as_str()),
            None => Cow::Owned(self.place(id).to_string()),
        }
    }

    /// The job's operation with this [number](Self::number), in any case and with leading zeros.
    pub(crate) fn numbered(&self, job: JobId, number: &str) -> Option<OperationId> {
        let plain = |text: &str| fold(text).trim_start_matches('0').replace(',', ".");
        let wanted = plain(number);
        self[job].operation_ids().find(|&id| plain(&self.number(id)) == wanted)
    }

    /// The machine of this name, or else those of the work centre. Only an exact name of either
    /// comes before one in another case.
    pub(crate) fn machines_named(&self, name: &str) -> Vec<MachineId> {
        let find = |is_meant: &dyn Fn(&str) -> bool| -> Vec<MachineId> {
            match self.machine_ids().find(|&id| is_meant(self[id].name.as_str())) {
                Some(machine) => vec![machine],
                None => (self.machine_ids())
                    .filter(|&id| self[id].centres.iter().any(|it| is_meant(it.as_str())))
                    .collect(),
            }
        };
        let exact = find(&|it: &str| it == name);
        if exact.is_empty() { find(&|it: &str| fold(it) == fold(name)) } else { exact }
    }

    /// The work centres with their machines. A machine that is in none stands alone.
    pub(crate) fn centres(&self) -> Vec<(&str, Vec<MachineId>)> {
        let mut centres: Vec<(&str, Vec<MachineId>)> = Vec::new();
        for id in self.machine_ids() {
            let machine = &self[id];
            let own = machine.centres.is_empty().then_some(&machine.name);
            for name in machine.centres.iter().chain(own) {
                match centres.iter().position(|centre| centre.0 == name.as_str()) {
                    Some(index) => centres[index].1.push(id),
                    None => centres.push((name.as_str(), vec![id])),
                }
            }
        }
        centres
    }
}
