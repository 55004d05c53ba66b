//! Array and map functions in place of those of Rhai that give a wrong result without an error.
//!
//! Rhai's `sort` and `dedup` ignore the errors of their callback, and its `sort` ignores a float
//! that the callback returns. Its `filter` and the like take any result but `true` for false.

use std::cmp::Ordering;

use rhai::{Array, Dynamic, Engine, FnPtr, FuncRegistration, Map, NativeCallContext};

use super::arguments::ScriptResult;
use crate::error::Error;

/// A function that changes an array, or only reads it, with the help of a callback.
type ArrayFunction = fn(&NativeCallContext, &mut Array, &FnPtr) -> ScriptResult<Dynamic>;

pub fn register(engine: &mut Engine) {
    let reading: [(&str, ArrayFunction); 6] = [
        ("order", |call, all, f| Ok(sorted_by(call, all, f)?.into())),
        ("order_by", |call, all, f| Ok(sorted_by(call, all, f)?.into())),
        ("filter", |call, all, f| Ok(partition(call, all, f)?.0.into())),
        ("some", |call, all, f| Ok(position(call, all, f, 0, true)?.is_some().into())),
        ("all", |call, all, f| Ok(position(call, all, f, 0, false)?.is_none().into())),
        ("find", |call, all, f| find(call, all, f, 0)),
    ];
    let changing: [(&str, ArrayFunction); 5] = [
        ("sort", sort),
        ("sort_by", sort),
        ("dedup", dedup),
        ("drain", |call, all, f| partition(call, all, f).map(|(yes, no)| keep(all, no, yes))),
        ("retain", |call, all, f| partition(call, all, f).map(|(yes, no)| keep(all, yes, no))),
    ];
    for (functions, is_pure) in [(&reading[..], true), (&changing[..], false)] {
        for &(name, function) in functions {
            let by_pointer =
                move |call: NativeCallContext, all: &mut Array, f: FnPtr| function(&call, all, &f);
            let by_name = move |call: NativeCallContext, all: &mut Array, f: &str| {
                function(&call, all, &FnPtr::new(f)?)
            };
            let new = || FuncRegistration::new(name).with_purity(is_pure);
            new().register_into_engine(engine, by_pointer);
            new().register_into_engine(engine, by_name);
        }
    }
    register_searches(engine);
    register_plain_sorts(engine);
    register_map_filters(engine);
    engine.register_fn("argsort", argsort);
}

fn register_searches(engine: &mut Engine) {
    let index_of =
        |call: NativeCallContext, all: &mut Array, f: FnPtr, from: i64| -> ScriptResult<i64> {
            Ok(position(&call, all, &f, from, true)?.map_or(-1, |index| index as i64))
        };
    // Rhai would call a function that happens to have this text as its name.
    let index_of_text = |all: &mut Array, text: &str, from: i64| {
        let is_it = |item: &Dynamic| item.as_immutable_string_ref().is_ok_and(|it| *it == text);
        (offset(all, from)..all.len()).find(|&at| is_it(&all[at])).map_or(-1, |at| at as i64)
    };
    // Rhai's own calls `==` for each item, which takes a hundred times as long.
    let has_integer = |call: NativeCallContext, all: &mut Array, wanted: i64| {
        let is_equal = |item: &Dynamic| call.call_native_fn("==", (item.clone(), wanted));
        all.iter().any(|item| {
            item.as_int().map_or_else(|_| is_equal(item).unwrap_or(false), |it| it == wanted)
        })
    };
    engine
        .register_fn("contains", has_integer)
        .register_fn("index_of", index_of)
        .register_fn("index_of", move |call: NativeCallContext, all: &mut Array, f| {
            index_of(call, all, f, 0)
        })
        .register_fn("index_of", index_of_text)
        .register_fn("index_of", move |all: &mut Array, text: &str| index_of_text(all, text, 0))
        .register_fn("find", |call: NativeCallContext, all: &mut Array, f: FnPtr, from: i64| {
            find(&call, all, &f, from)
        });
}

/// These sort whatever `<` compares: integers mixed with floats, and solutions too.
fn register_plain_sorts(engine: &mut Engine) {
    for (sort, order, is_rising) in [("sort", "order", true), ("sort_desc", "order_desc", false)] {
        let ordered = move |call: NativeCallContext, all: &mut Array| {
            if let Ok(mut integers) = all.iter().map(Dynamic::as_int).collect::<Result<Vec<_>, _>>()
            {
                integers.sort_unstable_by_key(|&it| if is_rising { it } else { !it });
                return Ok(integers.into_iter().map(Dynamic::from).collect());
            }
            sorted(all, &|a, b| if is_rising { is_less(&call, a, b) } else { is_less(&call, b, a) })
        };
        engine.register_fn(order, ordered);
        FuncRegistration::new(sort).with_purity(false).register_into_engine(
            engine,
            move |call: NativeCallContext, all: &mut Array| {
                ordered(call, all).map(|sorted| *all = sorted)
            },
        );
    }
    FuncRegistration::new("dedup").with_purity(false).register_into_engine(
        engine,
        |call: NativeCallContext, all: &mut Array| {
            dedup_where(all, |a, b| {
                let are_alike = a.type_id() == b.type_id() || number(a).and(number(b)).is_some();
                Ok(are_alike && call.call_native_fn("==", (a.clone(), b.clone()))?)
            })
        },
    );
}

/// The indices of the items, from the least item to the greatest.
fn argsort(call: NativeCallContext, all: &mut Array) -> ScriptResult<Array> {
    let indices = Array::from_iter((0..all.len() as i64).map(Dynamic::from));
    let item = |index: &Dynamic| &all[index.as_int().unwrap_or(0) as usize];
    sorted(&indices, &|a, b| is_less(&call, item(a), item(b)))
}

fn register_map_filters(engine: &mut Engine) {
    fn split(call: &NativeCallContext, map: &mut Map, f: &FnPtr) -> ScriptResult<(Map, Map)> {
        let (mut yes, mut no) = (Map::new(), Map::new());
        for (key, item) in map {
            let result = f.call_raw_with_extra_args(
                call.fn_name(),
                call,
                Some(item),
                [key.into()],
                [],
                Some(1),
            );
            let side = if truth(call, result?)? { &mut yes } else { &mut no };
            side.insert(key.clone(), item.clone());
        }
        Ok((yes, no))
    }
    engine.register_fn("filter", |call: NativeCallContext, map: &mut Map, f: FnPtr| {
        split(&call, map, &f).map(|(yes, _)| yes)
    });
    for (name, keeps_matches) in [("retain", true), ("drain", false)] {
        let remove =
            move |call: NativeCallContext, map: &mut Map, f: FnPtr| -> ScriptResult<Dynamic> {
                let (yes, no) = split(&call, map, &f)?;
                Ok(if keeps_matches { keep(map, yes, no) } else { keep(map, no, yes) })
            };
        FuncRegistration::new(name).with_purity(false).register_into_engine(engine, remove);
    }
}

fn keep<T: Into<Dynamic>>(collection: &mut T, kept: T, removed: T) -> Dynamic {
    *collection = kept;
    removed.into()
}

fn truth(call: &NativeCallContext, result: Dynamic) -> ScriptResult<bool> {
    result.as_bool().map_err(|_| wrong_result(call, "true or false", &result))
}

fn wrong_result(
    call: &NativeCallContext,
    expected: &str,
    found: &Dynamic,
) -> Box<rhai::EvalAltResult> {
    let found = match number(found) {
        Some(_) => found.to_string(),
        None => format!("a value of type `{}`", call.engine().map_type_name(found.type_name())),
    };
    let name = call.fn_name();
    Error::input(format!("the function given to `{name}` must return {expected}, not {found}"))
        .into()
}

/// The callback gets the item as `this` or as its first argument, and may take its index too.
fn holds(
    call: &NativeCallContext,
    f: &FnPtr,
    item: &mut Dynamic,
    index: usize,
) -> ScriptResult<bool> {
    let index = [(index as i64).into()];
    truth(call, f.call_raw_with_extra_args(call.fn_name(), call, Some(item), [], index, Some(0))?)
}

/// The items for which the callback holds, and the others.
fn partition(call: &NativeCallContext, all: &mut Array, f: &FnPtr) -> ScriptResult<(Array, Array)> {
    let (mut yes, mut no) = (Array::new(), Array::new());
    for (index, item) in all.iter_mut().enumerate() {
        if holds(call, f, item, index)? { &mut yes } else { &mut no }.push(item.clone());
    }
    Ok((yes, no))
}

/// The first index, `from` this one on, at which the callback gives `wanted`.
fn position(
    call: &NativeCallContext,
    all: &mut Array,
    f: &FnPtr,
    from: i64,
    wanted: bool,
) -> ScriptResult<Option<usize>> {
    let from = offset(all, from);
    for (index, item) in all.iter_mut().enumerate().skip(from) {
        if holds(call, f, item, index)? == wanted {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

fn find(call: &NativeCallContext, all: &mut Array, f: &FnPtr, from: i64) -> ScriptResult<Dynamic> {
    Ok(position(call, all, f, from, true)?.map(|index| all[index].clone()).unwrap_or_default())
}

/// A negative index counts from the end.
fn offset(all: &Array, index: i64) -> usize {
    if index < 0 { all.len().saturating_add_signed(index as isize) } else { index as usize }
}

fn sort(call: &NativeCallContext, all: &mut Array, f: &FnPtr) -> ScriptResult<Dynamic> {
    *all = sorted_by(call, all, f)?;
    Ok(Dynamic::UNIT)
}

fn dedup(call: &NativeCallContext, all: &mut Array, f: &FnPtr) -> ScriptResult<Dynamic> {
    dedup_where(all, |a, b| truth(call, f.call_raw(call, None, [a.clone(), b.clone()])?))
}

fn dedup_where(
    all: &mut Array,
    are_equal: impl Fn(&Dynamic, &Dynamic) -> ScriptResult<bool>,
) -> ScriptResult<Dynamic> {
    let mut kept = Array::new();
    for item in all.iter() {
        if !kept.last().map_or(Ok(false), |last| are_equal(last, item))? {
            kept.push(item.clone());
        }
    }
    *all = kept;
    Ok(Dynamic::UNIT)
}

/// The callback gives a number below 0, or true, if its first argument belongs before its second.
fn sorted_by(call: &NativeCallContext, all: &Array, f: &FnPtr) -> ScriptResult<Array> {
    sorted(all, &|a, b| {
        let result = f.call_raw(call, None, [a.clone(), b.clone()])?;
        let order = number(&result).and_then(|number| number.partial_cmp(&0.0));
        (result.as_bool().ok().or(order.map(Ordering::is_lt)))
            .ok_or_else(|| wrong_result(call, "a number, or true or false", &result))
    })
}

fn is_less(call: &NativeCallContext, a: &Dynamic, b: &Dynamic) -> ScriptResult<bool> {
    match (a.as_int().ok().zip(b.as_int().ok()), number(a).zip(number(b))) {
        (Some((a, b)), _) => Ok(a < b),
        (_, Some((a, b))) => (a.partial_cmp(&b).map(Ordering::is_lt))
            .ok_or_else(|| Error::input("an array that holds NaN cannot be sorted").into()),
        _ if a.is_bool() && b.is_bool() => Ok(a.as_bool() < b.as_bool()),
        _ => call.call_native_fn("<", (a.clone(), b.clone())),
    }
}

fn number(value: &Dynamic) -> Option<f64> {
    value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64)).ok()
}

/// A stable merge sort. The standard one cannot stop at an error, and may panic if the comparison
/// contradicts itself.
fn sorted(
    all: &[Dynamic],
    is_less: &dyn Fn(&Dynamic, &Dynamic) -> ScriptResult<bool>,
) -> ScriptResult<Array> {
    if all.len() < 2 {
        return Ok(all.to_vec());
    }
    let (left, right) = all.split_at(all.len() / 2);
    let mut left = sorted(left, is_less)?.into_iter().peekable();
    let mut right = sorted(right, is_less)?.into_iter().peekable();
    let mut merged = Array::with_capacity(all.len());
    while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
        merged.extend(if is_less(b, a)? { right.next() } else { left.next() });
    }
    merged.extend(left.chain(right));
    Ok(merged)
}
