//! Native functions that read their arguments and give a number, which inner loops call so often
//! that machine code gets a way to them that passes Rhai by.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::rc::Rc;

use rhai::{Dynamic, Engine};

use crate::script::language::arguments::ScriptResult;

pub enum Number {
    Int(i64),
    Float(f64),
}

/// None where Rhai must make the call: for another type of receiver, an error, or another result.
pub type Lookup = Rc<dyn Fn(&[Dynamic]) -> Option<Number>>;

/// By name and number of arguments, with the receiver.
#[derive(Default)]
pub struct Lookups(BTreeMap<(String, usize), Lookup>);

impl Lookups {
    /// Registers a method for both ways of calling it. Unless it gives a number, it must have no effect.
    pub fn add<T: Clone + 'static, const N: usize, R: Into<Dynamic>>(
        &mut self,
        engine: &mut Engine,
        name: &str,
        method: impl Fn(&T, [&Dynamic; N]) -> ScriptResult<R> + Copy + 'static,
    ) {
        let types = [&[TypeId::of::<T>()][..], &[TypeId::of::<Dynamic>(); N]].concat();
        engine.register_raw_fn(name, types, move |_, given| {
            let receiver = given[0].read_lock::<T>().ok_or("its receiver is in use")?;
            method(&receiver, std::array::from_fn(|index| &*given[1 + index])).map(R::into)
        });
        let direct = move |given: &[Dynamic]| {
            let arguments = std::array::from_fn(|index| &given[1 + index]);
            let value: Dynamic = method(&*given[0].read_lock::<T>()?, arguments).ok()?.into();
            match value.is_int() {
                true => value.as_int().ok().map(Number::Int),
                false => value.as_float().ok().map(Number::Float),
            }
        };
        self.0.insert((name.into(), 1 + N), Rc::new(direct));
    }

    pub fn get(&self, name: &str, arity: usize) -> Option<&Lookup> {
        self.0.get(&(name.into(), arity))
    }
}
