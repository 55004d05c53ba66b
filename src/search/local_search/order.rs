//! Decisions with each machine's operations linked, so that a change is cheap to make and to undo.

use crate::search::{Decisions, OperationChoices, Problem};
use crate::shop::{Alternative, Machine, MachineId, OperationId, Ticks};

/// An operation on its machine.
#[derive(Clone, Copy, Debug)]
pub struct MachineLink {
    pub on: Alternative,
    pub previous: Option<OperationId>,
    pub next: Option<OperationId>,
}

/// The ends of a machine's linked list.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachineList {
    first: Option<OperationId>,
    pub last: Option<OperationId>,
    pub workload: Ticks,
    /// Work on an unlimited machine does not queue, so it is not linked.
    pub is_unlimited: bool,
}

enum UndoEntry {
    Placed { operation: OperationId, place: usize, choice: u32, previous: Option<OperationId> },
    Held { operation: OperationId, held: bool },
    Edited { operation: OperationId, detail: Box<OperationChoices> },
}

/// Decisions with each machine's operations in a linked list, and an undo log.
pub struct LinkedMachineSequences {
    pub decisions: Decisions,
    /// By operation.
    places: Vec<u32>,
    links: Vec<MachineLink>,
    pub machines: Vec<MachineList>,
    /// The operations that can use an unlimited machine.
    may_go_outside: Vec<OperationId>,
    /// The operations that have a new machine, neighbour or hold since the last commit.
    pub touched: Vec<OperationId>,
    /// The work that those changes add.
    pub added_work: Ticks,
    /// The first place that they may have changed; the length if there are none.
    pub first_changed: usize,
    undo: Vec<UndoEntry>,
}

impl LinkedMachineSequences {
    pub fn new(problem: &Problem, mut decisions: Decisions) -> Self {
        let unlinked =
            |id| MachineLink { on: decisions.option(problem, id), previous: None, next: None };
        let links = Vec::from_iter(problem.shop.operation_ids().map(unlinked));
        if problem.has_plan() {
            decisions.held.resize(links.len(), false);
        }
        let empty_list = |machine: &Machine| MachineList {
            is_unlimited: machine.unlimited && problem.has_local_timing(),
            ..MachineList::default()
        };
        let may_go_outside = |&id: &OperationId| {
            problem.options(id).iter().any(|on| problem.shop[on.machine].unlimited)
        };
        let mut order = Self {
            decisions,
            first_changed: links.len(),
            places: vec![0; links.len()],
            links,
            machines: problem.shop.machines.iter().map(empty_list).collect(),
            may_go_outside: problem.shop.operation_ids().filter(may_go_outside).collect(),
            touched: Vec::new(),
            added_work: 0,
            undo: Vec::new(),
        };
        for place in 0..order.places.len() {
            let operation = order.at(place);
            order.places[operation.index()] = place as u32;
            order.link_behind(operation, order.machines[order.machine(operation).index()].last);
        }
        order
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    #[inline(always)]
    pub fn at(&self, place: usize) -> OperationId {
        self.decisions.sequence[place]
    }

    #[inline(always)]
    pub fn place(&self, operation: OperationId) -> usize {
        self.places[operation.index()] as usize
    }

    #[inline(always)]
    pub fn link(&self, operation: OperationId) -> &MachineLink {
        &self.links[operation.index()]
    }

    #[inline(always)]
    pub fn machine(&self, operation: OperationId) -> MachineId {
        self.link(operation).on.machine
    }

    pub fn choice(&self, operation: OperationId) -> u32 {
        self.decisions.choices[operation.index()]
    }

    /// The operations on an unlimited machine.
    pub fn unlinked(&self, machine: MachineId) -> impl Iterator<Item = OperationId> {
        self.may_go_outside.iter().copied().filter(move |&id| self.machine(id) == machine)
    }

    /// The operation, and those after or before it on its machine.
    pub fn along(&self, from: OperationId, later: bool) -> impl Iterator<Item = OperationId> {
        std::iter::successors(Some(from), move |&id| {
            if later { self.link(id).next } else { self.link(id).previous }
        })
    }

    /// The machine's last operation before a place, and its first from there on.
    pub fn around(&self, machine: MachineId, place: usize) -> [Option<OperationId>; 2] {
        let before = self.decisions.sequence[..place].iter().copied();
        let previous = before.rev().find(|&other| self.machine(other) == machine);
        [previous, self.behind(machine, previous)]
    }

    /// The caller sees to it that the operation stays between its predecessors and successors.
    pub fn put(&mut self, problem: &Problem, operation: OperationId, place: usize, choice: u32) {
        let MachineLink { on, previous, next } = *self.link(operation);
        let (from, chosen) = (self.place(operation), self.choice(operation));
        self.undo.push(UndoEntry::Placed { operation, place: from, choice: chosen, previous });
        self.first_changed = self.first_changed.min(from).min(place);
        self.lift(problem, operation, place, choice);
        let [behind, before] = self.around(self.machine(operation), place);
        self.link_behind(operation, behind);
        if (behind, choice) != (previous, chosen) {
            self.touched.extend([Some(operation), next, before].into_iter().flatten());
            self.added_work += self.link(operation).on.duration - on.duration;
        }
    }

    #[inline(always)]
    pub fn is_held(&self, operation: OperationId) -> bool {
        self.decisions.held.get(operation.index()) == Some(&true)
    }

    pub fn hold(&mut self, operation: OperationId, held: bool) {
        if self.decisions.held.get(operation.index()) == Some(&!held) {
            self.decisions.held[operation.index()] = held;
            self.undo.push(UndoEntry::Held { operation, held: !held });
            self.touch(operation);
        }
    }

    /// The operation's resources, batching and later start, to be changed.
    pub fn edit(&mut self, operation: OperationId) -> &mut OperationChoices {
        let detail = Box::new(self.decisions.detail(operation).clone());
        self.undo.push(UndoEntry::Edited { operation, detail });
        self.touch(operation);
        self.decisions.detail_mut(operation)
    }

    /// The operations that have been put somewhere since the last commit.
    pub fn placed(&self) -> impl Iterator<Item = OperationId> {
        self.undo.iter().filter_map(|entry| match *entry {
            UndoEntry::Placed { operation, .. } => Some(operation),
            UndoEntry::Held { .. } | UndoEntry::Edited { .. } => None,
        })
    }

    /// Whether the changes since the last commit make any work wait longer on purpose.
    pub fn adds_waiting(&self) -> bool {
        self.undo.iter().any(|entry| {
            let UndoEntry::Edited { operation, detail: old } = entry else { return false };
            let new = self.decisions.detail(*operation);
            new.not_before > old.not_before || new.setup_not_before > old.setup_not_before
        })
    }

    pub fn commit(&mut self) {
        self.undo.clear();
        self.touched.clear();
        self.added_work = 0;
        self.first_changed = self.len();
    }

    pub fn roll_back(&mut self, problem: &Problem) {
        while let Some(entry) = self.undo.pop() {
            match entry {
                UndoEntry::Placed { operation, place, choice, previous } => {
                    self.lift(problem, operation, place, choice);
                    self.link_behind(operation, previous);
                }
                UndoEntry::Held { operation, held } => {
                    self.decisions.held[operation.index()] = held
                }
                UndoEntry::Edited { operation, detail } => {
                    *self.decisions.detail_mut(operation) = *detail;
                }
            }
        }
        self.commit();
    }

    /// Puts the sequence in order of starts, which changes no machine's order.
    pub fn sort_all(&mut self, start: impl Fn(OperationId) -> Ticks) {
        self.decisions.sequence.sort_by_key(|&operation| start(operation));
        for (place, operation) in (0..).zip(&self.decisions.sequence) {
            self.places[operation.index()] = place;
        }
    }

    /// The same, where only the uncommitted changes and the `retimed` operations have upset it.
    pub fn sort(
        &mut self,
        retimed: impl Iterator<Item = OperationId>,
        start: impl Fn(OperationId) -> Ticks,
    ) {
        let places = retimed.chain(self.placed()).map(|operation| self.place(operation));
        let (first, last) = places
            .fold((usize::MAX, 0), |(first, last), place| (first.min(place), last.max(place)));
        let sequence = &mut self.decisions.sequence;
        for unsorted in first..sequence.len() {
            let (operation, mut hole) = (sequence[unsorted], unsorted);
            while hole > 0 && start(sequence[hole - 1]) > start(operation) {
                sequence[hole] = sequence[hole - 1];
                self.places[sequence[hole].index()] = hole as u32;
                hole -= 1;
            }
            if hole == unsorted && unsorted > last {
                return;
            }
            sequence[hole] = operation;
            self.places[operation.index()] = hole as u32;
        }
    }

    fn touch(&mut self, operation: OperationId) {
        self.touched.push(operation);
        self.first_changed = self.first_changed.min(self.place(operation));
    }

    /// Takes the operation off its machine, and gives it a place and a choice.
    fn lift(&mut self, problem: &Problem, operation: OperationId, to: usize, choice: u32) {
        let MachineLink { on, previous, next } = *self.link(operation);
        self.join(on.machine, previous, next);
        self.machines[on.machine.index()].workload -= on.duration;
        self.decisions.choices[operation.index()] = choice;
        self.links[operation.index()].on = problem.option(operation, choice);

        let (from, sequence) = (self.place(operation), &mut self.decisions.sequence);
        if to < from {
            sequence.copy_within(to..from, to + 1);
        } else {
            sequence.copy_within(from + 1..to + 1, from);
        }
        sequence[to] = operation;
        let first = from.min(to);
        for (place, passed) in (first as u32..).zip(&sequence[first..from.max(to) + 1]) {
            self.places[passed.index()] = place;
        }
    }

    fn link_behind(&mut self, operation: OperationId, previous: Option<OperationId>) {
        let on = self.link(operation).on;
        let list = &mut self.machines[on.machine.index()];
        list.workload += on.duration;
        if list.is_unlimited {
            self.links[operation.index()] = MachineLink { on, previous: None, next: None };
            return;
        }
        let next = self.behind(on.machine, previous);
        self.join(on.machine, previous, Some(operation));
        self.join(on.machine, Some(operation), next);
    }

    fn behind(&self, machine: MachineId, previous: Option<OperationId>) -> Option<OperationId> {
        previous.map_or(self.machines[machine.index()].first, |previous| self.link(previous).next)
    }

    fn join(&mut self, machine: MachineId, left: Option<OperationId>, right: Option<OperationId>) {
        match left {
            Some(left) => self.links[left.index()].next = right,
            None => self.machines[machine.index()].first = right,
        }
        match right {
            Some(right) => self.links[right.index()].previous = left,
            None => self.machines[machine.index()].last = left,
        }
    }
}
