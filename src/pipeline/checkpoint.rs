//! A run between two steps, as plain data.

use serde::{Deserialize, Serialize};

use super::allowance::Spent;
use super::{Recipe, course};
use crate::error::{Error, Result};

#[derive(Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    /// With every change that was made while the run went on.
    pub recipe: Recipe,
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    /// Whether it can go on only if it is given more.
    pub is_finished: bool,
    /// When the best schedule was found.
    pub(super) found_at: Spent,
    pub(super) course: course::Saved,
}

impl Checkpoint {
    /// MessagePack with named fields.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        rmp_serde::to_vec_named(self).map_err(|error| Error::failure(error.to_string()))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        rmp_serde::from_slice(bytes).map_err(|error| Error::input(error.to_string()))
    }

    pub(super) fn misfit(why: &str) -> Error {
        Error::input(format!("the checkpoint cannot be used: {why}"))
    }
}

#[cfg(test)]
impl Checkpoint {
    /// All that it holds but for the clock's readings, which differ from run to run.
    pub(super) fn fingerprint(&self) -> serde_json::Value {
        fn drop_seconds(value: &mut serde_json::Value) {
            value.as_object_mut().map(|fields| fields.remove("seconds"));
            value
                .as_object_mut()
                .into_iter()
                .flat_map(|fields| fields.values_mut())
                .for_each(drop_seconds);
            value.as_array_mut().into_iter().flatten().for_each(drop_seconds);
        }
        let mut course = serde_json::to_value(&self.course).unwrap();
        drop_seconds(&mut course);
        course
    }
}
