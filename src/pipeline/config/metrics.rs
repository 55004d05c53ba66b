//! A config's `[metrics]`: scripts that measure a schedule, on whichever thread has timed it.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rhai::Map;

use super::params::{ScriptLoader, ScriptParameters};
use crate::error::{Error, Result};
use crate::formats::{Setting, SettingKey, Settings};
use crate::script::{
    MetricScript, RunHandle, RunVariables, ScheduleView, ScriptEngine, SourceFile, SourceLoader,
};
use crate::search::{Problem, SearchContext};
use crate::shop::{Metric, Shop};
use crate::timing::{CustomMetrics, MAX_CUSTOM, MetricInput};

pub const KEYS: [&str; 2] = ["script", "params"];
/// Names that expressions or solutions have for something else.
const TAKEN: [&str; 6] = ["pi", "objective", "valid", "order", "machines", "size"];
/// After a call that took this long to fail, the rest of the step is not measured.
const SLOW_FAULT: Duration = Duration::from_millis(200);
const MAX_LOG_LINES: usize = 1_000;

thread_local! {
    /// Engines cannot change threads. A thread may need several, because one that waits for matrix
    /// arithmetic takes on other work meanwhile.
    static SPARE: RefCell<Vec<(u64, MetricsEngine)>> = const { RefCell::new(Vec::new()) };
}

struct ScriptedMetrics {
    /// Tells its engines from those of another config.
    id: u64,
    definitions: MetricDefinitions,
    documents: Vec<SourceFile>,
    names: Vec<String>,
    fingerprint: String,
    fault: Mutex<Option<Error>>,
    has_given_up: AtomicBool,
    log: Mutex<Vec<String>>,
}

/// The problem with the config's metrics, in place of any that it had.
pub fn attach(
    problem: Arc<Problem>,
    config: &Settings,
    document: &SourceFile,
    threads: usize,
    files: &mut SourceLoader,
) -> Result<Arc<Problem>> {
    static IDS: AtomicU64 = AtomicU64::new(0);
    let bare = || match problem.custom() {
        Some(_) => Arc::new(problem.with_custom(None)),
        None => Arc::clone(&problem),
    };
    let table = config.read("metrics", |metrics| metrics.table())?;
    let Some(table) = table.filter(|table| !table.0.is_empty()) else { return Ok(bare()) };
    let names = table.0.iter().enumerate().map(|(slot, (key, _))| name(key, slot));
    let names = names.collect::<Result<Vec<_>>>()?;

    let (table, config, variables) =
        (table.clone(), document.clone(), RunVariables::new(&problem, threads));
    let definitions = MetricDefinitions { table, config, variables, problem: bare() };
    let engine = MetricsEngine::new(&definitions, files)?;
    // Nothing but the config has been looked up before.
    let documents = Vec::from_iter(files.documents().iter().filter(|it| *it != document).cloned());
    let fingerprint = engine.fingerprint(&names, &documents);
    if problem.custom().is_some_and(|held| held.fingerprint() == fingerprint) {
        return Ok(problem);
    }
    Ok(Arc::new(problem.with_custom(Some(Arc::new(ScriptedMetrics {
        id: IDS.fetch_add(1, Ordering::Relaxed),
        definitions,
        documents,
        names,
        fingerprint,
        fault: Mutex::default(),
        has_given_up: AtomicBool::new(false),
        log: Mutex::default(),
    })))))
}

/// Refuses an edit after which the run's best could not be compared with what is to come.
pub fn refuse_change(before: &Problem, after: &Problem) -> Result<()> {
    let [before, after] = [before, after].map(|of| of.custom().map(CustomMetrics::fingerprint));
    if before == after {
        return Ok(());
    }
    Err(Error::input("the `metrics` and their scripts cannot be changed during a run")
        .help("undo the edit, or start a new run from this run's best with `--start-from`"))
}

fn name(SettingKey { name, place }: &SettingKey, slot: usize) -> Result<String> {
    // Configs may be older than the metrics of format 2, so their own `cost` hides the built-in one.
    let is_taken = Metric::named(name).is_some_and(|metric| metric.format() == 1)
        || RunVariables::named(name).is_some()
        || TAKEN.contains(&name.as_str());
    if slot >= MAX_CUSTOM {
        Err(place.error(format!("a config may define {MAX_CUSTOM} metrics at most")))
    } else if is_taken {
        Err(place
            .error(format!("`{name}` is already the name of something built in"))
            .help("choose another name"))
    } else if !name.is_ascii() || !rhai::is_valid_function_name(name) {
        let error = place.error(format!("`{name}` is not a valid name for a metric"));
        Err(error.help("use letters, digits and `_`, and no keyword of Rhai"))
    } else {
        Ok(name.clone())
    }
}

impl ScriptedMetrics {
    fn measure(&self, timing: MetricInput) -> Result<[f64; MAX_CUSTOM]> {
        let spare = SPARE.with_borrow_mut(|spare| {
            spare.retain(|(id, _)| *id == self.id);
            spare.pop()
        });
        let engine = match spare {
            Some((_, engine)) => engine,
            None => MetricsEngine::new(
                &self.definitions,
                &mut SourceLoader::sealed(self.documents.clone()),
            )?,
        };
        let values = engine.measure(timing);
        let lines = engine.take_log();
        if !lines.is_empty() {
            let mut log = self.log.lock().expect("no metric panics");
            log.extend(lines);
            log.truncate(MAX_LOG_LINES);
        }
        SPARE.with_borrow_mut(|spare| spare.push((self.id, engine)));
        values
    }

    /// Of several faults it keeps the same one, in whatever order the threads meet them.
    fn keep(&self, fault: Error) {
        let mut kept = self.fault.lock().expect("no metric panics");
        *kept = kept.take().into_iter().chain([fault]).min_by_key(Error::to_string);
    }
}

impl CustomMetrics for ScriptedMetrics {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn values(&self, timing: MetricInput) -> Option<[f64; MAX_CUSTOM]> {
        if self.has_given_up.load(Ordering::Relaxed) {
            return None;
        }
        let began = Instant::now();
        let fault = match self.measure(timing) {
            Ok(values) => return Some(values),
            Err(fault) => fault,
        };
        self.has_given_up.fetch_or(began.elapsed() > SLOW_FAULT, Ordering::Relaxed);
        self.keep(fault);
        None
    }

    fn take_fault(&self) -> Option<Error> {
        let fault = self.fault.lock().expect("no metric panics").take()?;
        self.has_given_up.store(false, Ordering::Relaxed);
        Some(fault)
    }

    fn take_log(&self) -> Vec<String> {
        std::mem::take(&mut self.log.lock().expect("no metric panics"))
    }
}

/// What any thread needs to compile them.
struct MetricDefinitions {
    table: Settings,
    config: SourceFile,
    variables: RunVariables,
    /// Without metrics of its own.
    problem: Arc<Problem>,
}

/// The metrics, compiled for one thread.
struct MetricsEngine {
    engine: ScriptEngine,
    shop: Arc<Shop>,
    metrics: Vec<CompiledMetric>,
}

struct CompiledMetric {
    measure: MetricScript,
    params: ScriptParameters,
    values: Map,
}

impl MetricsEngine {
    fn new(definitions: &MetricDefinitions, files: &mut SourceLoader) -> Result<Self> {
        let MetricDefinitions { table, config, variables, problem } = definitions;
        let context = SearchContext::aimless(Arc::clone(problem));
        let mut engine = ScriptEngine::new(&RunHandle::new(context, *variables));
        let mut loader = ScriptLoader { engine: &mut engine, files, config };
        let metrics = (table.0.iter())
            .map(|(key, setting)| CompiledMetric::read(&key.name, setting, variables, &mut loader));
        let metrics = metrics.collect::<Result<_>>()?;
        Ok(Self { engine, shop: Arc::clone(&problem.shop), metrics })
    }

    fn measure(&self, timing: MetricInput) -> Result<[f64; MAX_CUSTOM]> {
        let (schedule, mut found) = (ScheduleView::new(&self.shop, timing), [0.0; MAX_CUSTOM]);
        for (found, CompiledMetric { measure, values, .. }) in found.iter_mut().zip(&self.metrics) {
            *found = measure.call(&self.engine, schedule.clone(), values.clone())?;
        }
        Ok(found)
    }

    fn take_log(&self) -> Vec<String> {
        std::mem::take(&mut self.engine.host().shared().log)
    }

    /// The names, with a checksum of the scripts and the parameters. Checkpoints hold it.
    fn fingerprint(&self, names: &[String], documents: &[SourceFile]) -> String {
        let mut sum = crc32fast::Hasher::new();
        documents.iter().for_each(|document| sum.update(document.text.as_bytes()));
        for CompiledMetric { measure, params, .. } in &self.metrics {
            let script = measure.script.file();
            sum.update(script.text.as_bytes());
            for parameter in params.describe("", None) {
                sum.update(format!("{}={}", parameter.key, parameter.written).as_bytes());
            }
        }
        format!("{} {:08x}", names.join(" "), sum.finalize())
    }
}

impl CompiledMetric {
    fn read(
        name: &str,
        setting: &Setting,
        fixed: &RunVariables,
        loader: &mut ScriptLoader,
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
        let params = ScriptParameters::new(
            &mut measure.script,
            &given,
            &format!("metric `{name}`"),
            loader,
        )?;
        if let Some(place) = params.first_changing() {
            let error = place.error("a metric's parameter must stay the same for the whole run");
            return Err(error.help("vary the metric's weight in a phase's `objective` instead"));
        }
        Ok(Self { values: params.at(fixed)?, measure, params })
    }
}
