//! Figures with names, in their order, which JSON has as an object.

use serde::{Deserialize, Deserializer, Serializer};

pub fn serialize<S: Serializer>(figures: &[(String, f64)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(figures.iter().map(|(name, value)| (name, value)))
}

pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<(String, f64)>, D::Error> {
    let object = serde_json::Map::deserialize(from)?;
    Ok(object.into_iter().filter_map(|(name, value)| Some((name, value.as_f64()?))).collect())
}
