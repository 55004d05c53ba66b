//! A config, read and compiled for one shop.

use std::sync::Arc;

use super::formula::Formula;
use super::overrides;
use super::phase::{Loader, Phase};
use super::settings::{Setting, Table, Value};
use super::until::Until;
use super::{Limits, Request};
use crate::error::{Error, Result, Source};
use crate::script::{Host, Library, Pace, Place, Runtime, Shelf, Variables};
use crate::search::walk::Walk;
use crate::search::{Context, Problem};

const KEYS: [&str; 5] = ["format", "about", "objective", "stop", "phase"];
const FORMAT: f64 = 1.0;

pub struct Plan {
    pub about: String,
    /// The text of the run's objective.
    pub objective: String,
    pub limits: Limits,
    pub phases: Vec<Phase>,
    pub host: Host,
    pub runtime: Runtime,
}

impl Plan {
    pub fn load(
        request: &Request,
        seed: u64,
        threads: usize,
        problem: Arc<Problem>,
        library: &mut Library,
    ) -> Result<Self> {
        let document = library.find(&Shelf::CONFIGS, &request.config, None)?;
        let source = document.source();
        if document.path.ends_with(".rhai") {
            let error = Error::input(format!("`{}` is a script, not a config", document.path));
            return Err(
                error.help("name it in a config: `[[phase]]`, and below it `script = \"NAME\"`")
            );
        }
        let mut config = Table::parse(&source)?;
        config.read("format", check_format)?;
        config.only(&KEYS, "a config")?;
        if config.read("phase", phase_list)?.is_none_or(<[_]>::is_empty) {
            let error = Place::new(&source, 0..0).error("this config has no phase");
            return Err(error.help("add `[[phase]]`, and below it `script = \"pso\"`"));
        }
        for assignment in &request.overrides {
            overrides::apply(&mut config, assignment)?;
        }

        let mut variables = Variables::new(&problem, threads);
        let formula = objective(request, &config, &problem)?;
        let goal = formula.objective(&variables)?;
        variables.estimable = Walk::can_estimate(&problem, &goal);
        variables.tie_breakers = goal.level_count() - 1;
        let stop = config.read("stop", Until::of_run)?.unwrap_or_default().ends(&variables)?;
        let host = Host::new(Context::new(problem, goal, seed), variables);
        let mut runtime = Runtime::new(&host);
        let mut loader = Loader { runtime: &mut runtime, library, config: &document };
        let phases = config.read("phase", phase_list)?.unwrap_or_default().iter();
        Ok(Self {
            about: config.read("about", Setting::text)?.unwrap_or_default().into(),
            objective: formula.text,
            limits: if request.limits.is_empty() { stop.limits } else { request.limits },
            phases: phases.map(|phase| Phase::read(phase, &mut loader)).collect::<Result<_>>()?,
            host,
            runtime,
        })
    }
}

fn check_format(format: &Setting) -> Result<()> {
    match format.value {
        Value::Number(FORMAT) => Ok(()),
        _ => {
            Err((format.place.error(format!("this version reads configs of format {FORMAT} only")))
                .help("a newer config needs a newer swarmshop"))
        }
    }
}

fn phase_list(phases: &Setting) -> Result<&[Setting]> {
    phases.list().map_err(|error| error.help("begin each phase with `[[phase]]`"))
}

/// The request's, else the config's, else the one that suits the shop.
fn objective(request: &Request, config: &Table, problem: &Problem) -> Result<Formula> {
    let of_flag = |text: &str| {
        Formula::parse(text, &Place::whole(&Source::new("--objective", text)), Pace::Run)
    };
    let of_config =
        config.read("objective", |given| Formula::parse(given.text()?, &given.place, Pace::Run))?;
    match (&request.objective, of_config) {
        (Some(text), _) => of_flag(text),
        (None, Some(formula)) => Ok(formula),
        (None, None) => of_flag(Formula::default_text(&problem.shop)),
    }
}
