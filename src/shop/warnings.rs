//! Warnings about what is valid in a shop, but most likely a mistake.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::shop::{FamilyId, Machine, SetupRule, Shop};
use crate::text::{closest, fold};

impl Shop {
    /// A sentence for each: a family or a place that is misspelt, or a setup rule that another hides.
    pub(crate) fn doubts(&self) -> Vec<String> {
        const SHOWN: usize = 10;
        let hidden = self.machines.iter().filter_map(|machine| self.hidden_rule(machine));
        let families = self.unused_families().chain(self.similar_families());
        families.chain(hidden).chain(self.unknown_places()).take(SHOWN).collect()
    }

    fn unknown_places(&self) -> impl Iterator<Item = String> {
        let known = self.machines.iter().flat_map(|it| it.place.iter().chain([&it.name]));
        let known = BTreeSet::from_iter(known.map(String::as_str));
        let named = self.transport.iter().flat_map(|rule| rule.from.iter().chain(&rule.to));
        BTreeSet::from_iter(named).into_iter().filter_map(move |name| {
            if known.contains(name.as_str()) {
                return None;
            }
            let meant = closest(name, known.iter().copied());
            let meant = meant.map(|it| format!(", though there is `{it}`")).unwrap_or_default();
            Some(format!("`transport` names `{name}`, which is no machine and no place{meant}"))
        })
    }

    fn unused_families(&self) -> impl Iterator<Item = String> {
        let mut is_used = vec![false; self.families.len()];
        self.operations.iter().filter_map(|it| it.family).for_each(|it| is_used[it.index()] = true);
        let mut unused = BTreeMap::new();
        for Machine { name, setups, .. } in &self.machines {
            let is_left = |family| setups.rules.iter().any(|rule| rule.from == Some(family));
            // A machine may still be set up for work that is done, and have rules for leaving it.
            let origins = setups.rules.iter().filter_map(|rule| rule.from);
            let named = (origins.filter(|&from| Some(from) != setups.initial))
                .chain(setups.rules.iter().filter_map(|rule| rule.to))
                .chain(setups.initial.filter(|&initial| !is_left(initial)));
            for family in named.filter(|family| !is_used[family.index()]) {
                unused.entry(family).or_insert(name);
            }
        }
        unused.into_iter().map(move |(family, machine)| {
            let used = self.families.iter().zip(&is_used).filter(|(_, is_used)| **is_used);
            let name = &self.families[family.index()];
            let meant = closest(name, used.map(|(name, _)| name.as_str()));
            let meant =
                meant.map(|meant| format!(", though some have `{meant}`")).unwrap_or_default();
            format!(
                "the setups of `{machine}` name the family `{name}`, which no operation has{meant}"
            )
        })
    }

    /// Among those that operations have. One that only a setup rule names is reported as unused.
    fn similar_families(&self) -> impl Iterator<Item = String> {
        let used = BTreeSet::from_iter(self.operations.iter().filter_map(|it| it.family));
        let mut seen = HashMap::new();
        used.into_iter().filter_map(move |family| {
            let name = &self.families[family.index()];
            let similar = seen.insert(fold(name), name)?;
            Some(format!("`{similar}` and `{name}` count as two families"))
        })
    }

    fn hidden_rule(&self, machine: &Machine) -> Option<String> {
        let mut earlier = HashSet::new();
        let is_hidden = |&&SetupRule { from, to, .. }: &&SetupRule| {
            let wider = [(from, None), (None, to), (None, None)];
            let wildcards_apply = from.is_none() || from != to;
            (wildcards_apply && wider.iter().any(|it| earlier.contains(it)))
                || !earlier.insert((from, to))
        };
        let rule = machine.setups.rules.iter().find(is_hidden)?;
        let name = |family: Option<FamilyId>| family.map_or("*", |it| &self.families[it.index()]);
        let (from, to, machine) = (name(rule.from), name(rule.to), &machine.name);
        Some(format!(
            "the setup from `{from}` to `{to}` on `{machine}` never applies, as an earlier rule matches first"
        ))
    }
}
