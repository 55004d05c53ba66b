//! A script's values on their way to another thread, which Rhai's own cannot make.

use std::rc::Rc;
use std::sync::Arc;

use rhai::{Array, Dynamic, FnPtr, Map, Module};

use crate::error::{Error, Result};
use crate::script::api::RunHandle;
use crate::script::bindings::{Draft, DrawOutcomes, SimulatorHandle};
use crate::script::language::short_type_name;
use crate::search::dispatch::Simulator;
use crate::search::{Matrix, Solution};

const MAX_DEPTH: usize = 32;

pub enum PortableValue {
    /// Stands for the run of whichever thread unpacks it.
    Run,
    /// The one block that never changes.
    Simulator(Arc<Simulator>),
    Array(Vec<Self>),
    Map(Vec<(String, Self)>),
    Function(PortableFunction),
    /// Makes a copy of a value that holds no others.
    Single(Box<dyn Fn() -> Dynamic + Send + Sync>),
}

pub struct PortableFunction {
    /// A closure is named after its text, so every engine knows it by the same name.
    pub name: String,
    /// The variables that a closure uses, which come before its arguments.
    pub captured: Vec<PortableValue>,
}

impl PortableFunction {
    pub fn pack(function: &FnPtr, depth: usize) -> Result<Self> {
        let captured = function.iter_curry().map(|value| PortableValue::pack(value, depth + 1));
        Ok(Self { name: function.fn_name().into(), captured: captured.collect::<Result<_>>()? })
    }
}

impl PortableValue {
    pub fn pack(value: &Dynamic, depth: usize) -> Result<Self> {
        let inner = |value| Self::pack(value, depth + 1);
        if depth > MAX_DEPTH {
            Err(refusal(&format!("data nested more than {MAX_DEPTH} deep")))
        } else if value.is::<RunHandle>() {
            Ok(Self::Run)
        } else if let Some(simulator) = value.read_lock::<SimulatorHandle>() {
            Ok(Self::Simulator(Arc::clone(&simulator.block())))
        } else if let Some(items) = value.read_lock::<Array>() {
            items.iter().map(inner).collect::<Result<_>>().map(Self::Array)
        } else if let Some(map) = value.read_lock::<Map>() {
            let entry =
                |(key, item): (&_, &Dynamic)| Ok((format!("{key}"), Self::pack(item, depth + 1)?));
            map.iter().map(entry).collect::<Result<_>>().map(Self::Map)
        } else if let Some(function) = value.read_lock::<FnPtr>() {
            PortableFunction::pack(&function, depth).map(Self::Function)
        } else if let Ok(text) = value.as_immutable_string_ref() {
            let text = text.to_string();
            Ok(Self::Single(Box::new(move || text.as_str().into())))
        } else {
            // The cells are calculated here, because a thread that waited for them could be given
            // an item that needs them.
            value.read_lock::<Matrix>().iter().for_each(|matrix| _ = matrix.cells());
            let kinds = [
                single::<i64>,
                single::<f64>,
                single::<Arc<Solution>>,
                single::<bool>,
                single::<()>,
                single::<Draft>,
                single::<Matrix>,
                single::<DrawOutcomes>,
                single::<char>,
                single::<std::ops::Range<i64>>,
            ];
            kinds.iter().find_map(|kind| kind(value)).ok_or_else(|| match short_type_name(value) {
                "ComponentHandle" => refusal("a block"),
                other => refusal(&format!("a value of type `{other}`")),
            })
        }
    }

    /// `scripts` are those that can be called where it arrives.
    pub fn unpack(&self, run: &RunHandle, scripts: &[Rc<Module>]) -> Result<Dynamic> {
        let inner = |value: &Self| value.unpack(run, scripts);
        Ok(match self {
            Self::Run => Dynamic::from(run.clone()),
            Self::Simulator(it) => Dynamic::from(SimulatorHandle::new(run, Arc::clone(it))),
            Self::Array(items) => items.iter().map(inner).collect::<Result<Array>>()?.into(),
            Self::Map(entries) => {
                let entries = entries.iter().map(|(key, item)| Ok((key.into(), inner(item)?)));
                entries.collect::<Result<Map>>()?.into()
            }
            Self::Function(PortableFunction { name, captured }) => {
                // Rhai makes no pointer from a closure's name, but one from its definition.
                let mut defined = scripts.iter().flat_map(|script| script.iter_script_fn_info());
                let closure = || defined.find(|it| it.2 == name).map(|it| Rc::clone(it.4).into());
                let mut function = (FnPtr::new(name.as_str()).ok().or_else(closure))
                    .ok_or_else(|| refusal("another script's closure"))?;
                function.set_curry(captured.iter().map(inner).collect::<Result<Array>>()?);
                function.into()
            }
            Self::Single(copy) => copy(),
        })
    }
}

fn single<T: Clone + Send + Sync + 'static>(value: &Dynamic) -> Option<PortableValue> {
    let value = value.read_lock::<T>()?.clone();
    Some(PortableValue::Single(Box::new(move || Dynamic::from(value.clone()))))
}

fn refusal(what: &str) -> Error {
    Error::input(format!("`parallel_map` cannot pass {what} between threads"))
        .help("pass numbers, strings, arrays, maps, matrices, solutions, drafts and simulators")
}
