//! Which local search serves a walk, and how each is started, saved and resumed.

use serde::{Deserialize, Serialize};

use crate::search::blocking::BlockingReinsertion;
use crate::search::earliness::EarlinessAnnealing;
use crate::search::flow::JobOrderAnnealing;
use crate::search::graph::{
    GraphTabu, JobSumTabu, SavedTabuList, TimeInt, WeightedSumTabu, can_estimate_sum, fits_32_bits,
};
use crate::search::local_search::{
    Annealing, AnnealingState, Neighbourhood, SampledTabu, SampledTabuState,
};
use crate::search::reinsertion::JobReinsertion;
use crate::search::resource_list::ResourceListAnnealing;
use crate::search::specialised::{SpecialisedSearch, SpecialisedState, SpecialisedWalker};
use crate::search::walker::WalkMethod::{
    Anneal, AnnealEarliness, AnnealResources, JobTabu, Permute, Reinsert, ReinsertBlocking, Tabu,
};
use crate::search::walker::{JobOrderSettings, TabuSettings, WalkMethod, Walker};
use crate::search::{Decisions, Objective, Solution, WeightedMetricGoals};
use crate::shop::{JobId, Metric, Ticks};
use crate::timing::{PlainProblem, Problem};

/// A walker's current decisions, and the state that does not follow from them.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SavedWalker {
    GraphTabu(Decisions, SavedTabuList),
    SampledTabu(Decisions, Box<SampledTabuState>),
    Annealing(Decisions, Box<AnnealingState>),
    Order(Vec<JobId>),
    Specialised(SpecialisedState),
}

pub trait SavableWalker: Walker {
    fn save(&self) -> SavedWalker;
}

impl SavableWalker for Annealing {
    fn save(&self) -> SavedWalker {
        SavedWalker::Annealing(self.neighbourhood.decisions().clone(), Box::new(self.state.clone()))
    }
}

impl SavableWalker for SampledTabu {
    fn save(&self) -> SavedWalker {
        SavedWalker::SampledTabu(
            self.neighbourhood.decisions().clone(),
            Box::new(self.state.clone()),
        )
    }
}

impl<T: TimeInt> SavableWalker for GraphTabu<T> {
    fn save(&self) -> SavedWalker {
        SavedWalker::GraphTabu(self.moves.current_decisions(), self.moves.tabu.save())
    }
}

impl<T: TimeInt> SavableWalker for WeightedSumTabu<T> {
    fn save(&self) -> SavedWalker {
        SavedWalker::GraphTabu(self.moves.current_decisions(), self.moves.tabu.save())
    }
}

impl SavableWalker for JobSumTabu {
    fn save(&self) -> SavedWalker {
        SavedWalker::GraphTabu(self.moves.current_decisions(), self.moves.tabu.save())
    }
}

impl<T: TimeInt> SavableWalker for JobOrderAnnealing<T> {
    fn save(&self) -> SavedWalker {
        SavedWalker::Order(self.order.clone())
    }
}

impl<S: SpecialisedSearch> SavableWalker for SpecialisedWalker<S> {
    fn save(&self) -> SavedWalker {
        SavedWalker::Specialised(self.search.state())
    }
}

/// Which of the searches for one kind of shop suit a shop and an objective.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SuitedSearches {
    pub reinsertion: bool,
    pub blocking: bool,
    pub resource_list: bool,
    pub earliness: bool,
}

impl SuitedSearches {
    pub fn of(problem: &Problem, objective: &Objective) -> Self {
        let weighs = |metric| objective.first_weights().is_some_and(|it| it[metric] > 0.0);
        Self {
            reinsertion: JobReinsertion::suits(problem, objective),
            blocking: problem.is_extended() && BlockingReinsertion::suits(problem, objective),
            resource_list: problem.is_extended()
                && ResourceListAnnealing::suits(problem, objective),
            earliness: (weighs(Metric::Earliness) || weighs(Metric::WeightedEarliness))
                && EarlinessAnnealing::suits(problem, objective),
        }
    }
}

/// How a walk evaluates its moves, which depends on its method, the shop and the objective.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MoveEvaluation {
    /// Times every move in full.
    Exact,
    /// Estimates the makespan on the graph.
    Graph,
    /// Does so, and weighs it against the machines' work.
    #[serde(rename = "trading")]
    WeightedGraph(WeightedMetricGoals),
    /// Estimates each job's completion on the graph.
    JobSum(WeightedMetricGoals),
    /// Times whole orders of a flow shop's jobs.
    Order,
    /// Times them by the rules of one kind of shop.
    Specialised,
}

impl MoveEvaluation {
    pub fn of_tabu(problem: &Problem, aim: Option<WeightedMetricGoals>) -> Self {
        let weighs_more =
            |aim: WeightedMetricGoals| aim.weights.iter().filter(|&(_, it)| it > 0.0).count() > 1;
        match aim.filter(|aim| problem.is_plain() && can_estimate_sum(aim)) {
            None => Self::Exact,
            Some(aim) if weighs_more(aim) => Self::WeightedGraph(aim),
            Some(_) => Self::Graph,
        }
    }

    pub fn of_job_tabu(problem: &Problem, aim: Option<WeightedMetricGoals>) -> Self {
        let sum = aim.filter(|aim| problem.is_plain() && aim.is_job_sum());
        sum.map_or_else(|| Self::of_tabu(problem, aim), Self::JobSum)
    }
}

/// All that a walker is built from.
pub struct WalkerBuilder<'a> {
    pub problem: &'a Problem,
    pub objective: &'a Objective,
    pub method: &'a WalkMethod,
    pub evaluation: MoveEvaluation,
    pub best: &'a Solution,
}

impl WalkerBuilder<'_> {
    pub fn start(&self) -> Box<dyn SavableWalker> {
        let Self { problem, best, .. } = *self;
        let around = || Neighbourhood::around(problem, self.objective, &best.decisions);
        match (self.method.clone(), self.evaluation) {
            (Anneal(_), _) => Box::new(Annealing::new(around(), best, AnnealingState::default())),
            (Permute(settings), _) => self.on_job_order(settings, None),
            (Tabu(tabu) | JobTabu(tabu), MoveEvaluation::Exact) => Box::new(SampledTabu::new(
                around(),
                best,
                tabu,
                SampledTabuState::new(&best.decisions),
            )),
            (Tabu(tabu) | JobTabu(tabu), _) => self.on_graph(tabu, None),
            _ => self.specialised(None).expect("every other method is specialised"),
        }
    }

    /// None if it was saved by another method.
    pub fn resume(&self, saved: SavedWalker) -> Option<Box<dyn SavableWalker>> {
        let Self { problem, best, .. } = *self;
        let at = |current| Neighbourhood::at(problem, self.objective, &current);
        Some(match (self.method.clone(), saved) {
            (Anneal(_), SavedWalker::Annealing(current, state)) => {
                Box::new(Annealing::new(at(current), best, *state))
            }
            (Permute(settings), SavedWalker::Order(order)) => {
                self.on_job_order(settings, Some(order))
            }
            (Tabu(tabu) | JobTabu(tabu), SavedWalker::SampledTabu(current, state)) => {
                Box::new(SampledTabu::new(at(current), best, tabu, *state))
            }
            (Tabu(tabu) | JobTabu(tabu), SavedWalker::GraphTabu(current, tabu_list)) => {
                self.on_graph(tabu, Some((&current, tabu_list)))
            }
            (_, SavedWalker::Specialised(state)) => self.specialised(Some(state))?,
            _ => return None,
        })
    }

    fn specialised(&self, state: Option<SpecialisedState>) -> Option<Box<dyn SavableWalker>> {
        Some(match self.method {
            Reinsert(_) => self.walker_of::<JobReinsertion>(state),
            ReinsertBlocking(_) => self.walker_of::<BlockingReinsertion>(state),
            AnnealResources(_) => self.walker_of::<ResourceListAnnealing>(state),
            AnnealEarliness(_) => self.walker_of::<EarlinessAnnealing>(state),
            Anneal(_) | Permute(_) | Tabu(_) | JobTabu(_) => return None,
        })
    }

    fn walker_of<S: SpecialisedSearch>(
        &self,
        state: Option<SpecialisedState>,
    ) -> Box<dyn SavableWalker> {
        Box::new(SpecialisedWalker::<S>::new(self.problem, self.objective, self.best, state))
    }

    fn plain(&self) -> PlainProblem<'_> {
        self.problem.as_plain().expect("the graph and job orders are chosen for plain shops only")
    }

    fn on_job_order(
        &self,
        settings: JobOrderSettings,
        order: Option<Vec<JobId>>,
    ) -> Box<dyn SavableWalker> {
        let (problem, best) = (self.plain(), self.best);
        if (problem.horizon() + 1) << problem.job_bits() <= Ticks::from(i32::MAX) {
            Box::new(JobOrderAnnealing::<i32>::new(problem, settings, best, order))
        } else {
            Box::new(JobOrderAnnealing::<i64>::new(problem, settings, best, order))
        }
    }

    fn on_graph(
        &self,
        tabu: TabuSettings,
        at: Option<(&Decisions, SavedTabuList)>,
    ) -> Box<dyn SavableWalker> {
        if let MoveEvaluation::JobSum(aim) = self.evaluation {
            Box::new(JobSumTabu::new(self.plain(), &self.best.decisions, at, (tabu, aim)))
        } else if fits_32_bits(self.problem) {
            self.on_graph_of::<i32>(tabu, at)
        } else {
            self.on_graph_of::<i64>(tabu, at)
        }
    }

    fn on_graph_of<T: TimeInt>(
        &self,
        tabu: TabuSettings,
        at: Option<(&Decisions, SavedTabuList)>,
    ) -> Box<dyn SavableWalker> {
        let (problem, best) = (self.plain(), self.best);
        if let MoveEvaluation::WeightedGraph(aim) = self.evaluation {
            let at = at.unwrap_or_else(|| (&best.decisions, SavedTabuList::default()));
            return Box::new(WeightedSumTabu::<T>::new(problem, best, at, (tabu, aim)));
        }
        let search = GraphTabu::<T>::new(problem, &best.decisions, tabu);
        Box::new(match at {
            Some((current, tabu_list)) => search.resumed(problem, current, tabu_list),
            None => search,
        })
    }
}
