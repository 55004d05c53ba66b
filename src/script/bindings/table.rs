//! Numbers by integer key, for tabu lists, counts and Q-values. Rhai's maps take only strings.

use std::collections::{BTreeMap, HashMap};

use rhai::{Array, Dynamic};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::{ScriptResult, number};
use crate::script::language::whole_if_possible;
use crate::search::{Checkpointable, SearchContext};

/// Keeps its part of a checkpoint below 100 MB.
const MAX_KEYS: usize = 4_000_000;

struct IntegerTable {
    entries: HashMap<i64, StoredNumber>,
    default: StoredNumber,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(untagged)]
enum StoredNumber {
    Integer(i64),
    Float(f64),
}

type TableHandle = ComponentHandle<IntegerTable>;

pub fn register(api: &mut ApiBuilder) {
    api.block::<IntegerTable>().register_indexer_get(get).register_indexer_set(set);
    api.topic(
        "Tables",
        "A table holds numbers by integer key, such as `operation * run.machines + machine` or a \
         solution's `hash`. A look-up costs the same in a large table as in a small one.",
    )
    .function(
        "run.table(missing) -> Table",
        "An empty table, in which a key that has not been set reads as the number `missing`.",
        |run: RunHandle, missing: Dynamic| -> ScriptResult<TableHandle> {
            let table = IntegerTable { entries: HashMap::new(), default: stored(&missing)? };
            Ok(ComponentHandle::new(&run, table))
        },
    )
    .describe("table[key] -> number", "Reads or sets a number, as in `table[key] += 1`.")
    .function(
        "table.contains(key) -> bool",
        "Whether the key has been set; also written `key in table`.",
        |table: &mut TableHandle, key: Dynamic| -> ScriptResult<bool> {
            Ok(table.block().entries.contains_key(&integer(&key)?))
        },
    )
    .function(
        "table.remove(key)",
        "Forgets a key.",
        |table: &mut TableHandle, key: Dynamic| -> ScriptResult<()> {
            table.block().entries.remove(&integer(&key)?);
            Ok(())
        },
    )
    .function("table.clear()", "Forgets all keys.", |table: &mut TableHandle| {
        table.block().entries.clear();
    })
    .function(
        "table.keys() -> array",
        "The keys that are set, in order.",
        |table: &mut TableHandle| {
            Array::from_iter(table.block().save().entries.into_keys().map(Dynamic::from))
        },
    )
    .property("table.size -> number", "How many keys are set.", |table: &mut TableHandle| {
        table.block().entries.len() as i64
    });
}

fn get(table: &mut TableHandle, key: Dynamic) -> ScriptResult<Dynamic> {
    let table = table.block();
    Ok(match *table.entries.get(&integer(&key)?).unwrap_or(&table.default) {
        StoredNumber::Integer(number) => number.into(),
        StoredNumber::Float(number) => number.into(),
    })
}

fn set(table: &mut TableHandle, key: Dynamic, value: Dynamic) -> ScriptResult<()> {
    let (entries, key) = (&mut table.block().entries, integer(&key)?);
    if entries.len() == MAX_KEYS && !entries.contains_key(&key) {
        let error = Error::input(format!("a table holds {MAX_KEYS} keys at most"));
        return Err(error.help("`remove` old keys, or `clear` it now and then").into());
    }
    entries.insert(key, stored(&value)?);
    Ok(())
}

fn integer(key: &Dynamic) -> ScriptResult<i64> {
    let whole = key.as_int().or_else(|_| whole_if_possible(key.as_float()?).as_int());
    whole.map_err(|_| Error::input(format!("a table's key must be an integer, not {key:?}")).into())
}

fn stored(value: &Dynamic) -> ScriptResult<StoredNumber> {
    (value.as_int().map(StoredNumber::Integer)).or_else(|_| number(value).map(StoredNumber::Float))
}

/// In order of the keys, so that equal tables are saved alike.
#[derive(Serialize, Deserialize)]
struct SavedTable {
    entries: BTreeMap<i64, StoredNumber>,
    default: StoredNumber,
}

impl Checkpointable for IntegerTable {
    type Saved = SavedTable;

    fn save(&self) -> SavedTable {
        let entries = self.entries.iter().map(|(&key, &value)| (key, value)).collect();
        SavedTable { entries, default: self.default }
    }

    fn restore(SavedTable { entries, default }: SavedTable, _: &SearchContext) -> Self {
        Self { entries: entries.into_iter().collect(), default }
    }
}

impl SearchComponent for IntegerTable {
    const NAME: &str = "Table";

    fn figures(&self, _: &SearchContext) -> Vec<(&'static str, f64)> {
        vec![("size", self.entries.len() as f64)]
    }
}
