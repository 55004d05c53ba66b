//! A config's metrics, compiled for one thread.

use std::sync::Arc;

use rhai::Map;

use super::KEYS;
use crate::error::Result;
use crate::pipeline::params::Params;
use crate::pipeline::phase::Loader;
use crate::pipeline::settings::{Setting, Table};
use crate::script::{
    MetricScript, RunHandle, RunVariables, ScheduleView, ScriptEngine, SourceFile, SourceLoader,
};
use crate::search::custom::{MAX_CUSTOM, Timing};
use crate::search::{Context, Problem};
use crate::shop::Shop;

/// What any thread needs to compile them.
pub struct Definitions {
    pub table: Table,
    pub config: SourceFile,
    pub variables: RunVariables,
    /// Without metrics of its own.
    pub problem: Arc<Problem>,
}

pub struct Engine {
    runtime: ScriptEngine,
    shop: Arc<Shop>,
    metrics: Vec<Compiled>,
}

struct Compiled {
    measure: MetricScript,
    params: Params,
    values: Map,
}

impl Engine {
    pub fn new(definitions: &Definitions, library: &mut SourceLoader) -> Result<Self> {
        let Definitions { table, config, variables, problem } = definitions;
        let context = Context::aimless(Arc::clone(problem));
        let mut runtime = ScriptEngine::new(&RunHandle::new(context, *variables));
        let mut loader = Loader { runtime: &mut runtime, library, config };
        let metrics = (table.0.iter())
            .map(|(key, setting)| Compiled::read(&key.name, setting, variables, &mut loader));
        let metrics = metrics.collect::<Result<_>>()?;
        Ok(Self { runtime, shop: Arc::clone(&problem.shop), metrics })
    }

    pub fn measure(&self, timing: Timing) -> Result<[f64; MAX_CUSTOM]> {
        let (schedule, mut found) = (ScheduleView::new(&self.shop, timing), [0.0; MAX_CUSTOM]);
        for (found, Compiled { measure, values, .. }) in found.iter_mut().zip(&self.metrics) {
            *found = measure.call(&self.runtime, schedule.clone(), values.clone())?;
        }
        Ok(found)
    }

    pub fn take_log(&self) -> Vec<String> {
        std::mem::take(&mut self.runtime.host().board().log)
    }

    /// The names, with a checksum of the scripts and the parameters. Checkpoints hold it.
    pub fn fingerprint(&self, names: &[String], documents: &[SourceFile]) -> String {
        let mut sum = crc32fast::Hasher::new();
        documents.iter().for_each(|document| sum.update(document.text.as_bytes()));
        for Compiled { measure, params, .. } in &self.metrics {
            let script = measure.script.document();
            sum.update(script.text.as_bytes());
            for parameter in params.describe("", None) {
                sum.update(format!("{}={}", parameter.key, parameter.written).as_bytes());
            }
        }
        format!("{} {:08x}", names.join(" "), sum.finalize())
    }
}

impl Compiled {
    fn read(
        name: &str,
        setting: &Setting,
        fixed: &RunVariables,
        loader: &mut Loader,
    ) -> Result<Self> {
        let example = format!("as in `{name} = {{ script = \"{name}\" }}`");
        let table =
            setting.table().map_err(|error| error.help(&example))?.only(&KEYS, "a metric")?;
        let missing = || setting.place.error("this metric has no `script`").help(&example);
        let named = table.get("script").ok_or_else(missing)?;
        let Some(mut measure) = MetricScript::of(loader.script(named)?)? else {
            let lack = "cannot be a metric: it has no `fn measure(schedule, p)`";
            return Err(named.place.error(format!("`{}` {lack}", named.text()?)));
        };

        let given = table.read("params", Setting::table)?.cloned().unwrap_or_default();
        let params = Params::new(&mut measure.script, &given, &format!("metric `{name}`"), loader)?;
        if let Some(place) = params.first_unsettled() {
            let error = place.error("this changes during the run, and a metric may not");
            return Err(error.help("move the metric's weight in a phase's `objective` instead"));
        }
        Ok(Self { values: params.at(fixed)?, measure, params })
    }
}
