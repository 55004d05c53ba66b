//! A new order for a part, from its routing or from an order that the shop has.

use serde_json::{Value, json};

use super::write::job_json;
use crate::error::{Error, Result};
use crate::shop::{JobId, ONE, OperationId, Shop};
use crate::text::fold;

/// A job with the keys of a shop file, without dates, pins or components. The name of a job stands
/// for its part.
pub fn new_order(shop: &Shop, part: &str, quantity: f64) -> Result<Value> {
    let (source, id) = routing_of(shop, part)?;
    let model = &source[id];
    let mut job: Value = serde_json::from_str(&job_json(source, model))
        .map_err(|error| Error::failure(format!("cannot copy `{}`: {error}", model.name)))?;
    remove(&mut job, "release due deadline after weight customer value details size");
    job["name"] = json!(part);
    job["quantity"] = json!(quantity);
    if let Some((value, ordered)) = model.value.zip(model.quantity).filter(|it| it.1 > 0.0) {
        job["value"] = json!((value * quantity / ordered * 100.0).round() / 100.0);
    }
    for (index, id) in model.operation_ids().enumerate() {
        resize(&mut job["operations"][index], source, id, quantity)?;
    }
    Ok(job)
}

/// A routing comes before an order, and an order with more operations before one with fewer.
fn routing_of<'s>(shop: &'s Shop, part: &str) -> Result<(&'s Shop, JobId)> {
    let wanted = fold(part);
    let named = shop.jobs.iter().find(|job| fold(&job.name) == wanted);
    let wanted = named.and_then(|job| job.part.as_deref()).map_or(wanted, fold);
    let mut known: Vec<&str> = Vec::new();
    for source in shop.routings.as_deref().into_iter().chain([shop]) {
        let part_of = |id: JobId| source[id].part.as_deref().unwrap_or(source[id].name.as_str());
        let jobs = source.job_ids().rev().filter(|&id| fold(part_of(id)) == wanted);
        if let Some(id) = jobs.max_by_key(|&id| source[id].operations.len()) {
            return Ok((source, id));
        }
        known.extend(source.jobs.iter().map(|job| job.part.as_deref().unwrap_or(&job.name)));
    }
    known.sort_unstable();
    known.dedup();
    Err(Error::input(format!("the shop has no routing for the part `{part:.40}`"))
        .suggest(part, known))
}

fn resize(operation: &mut Value, shop: &Shop, id: OperationId, quantity: f64) -> Result<()> {
    let (model, job) = (&shop[id], &shop[shop[id].job]);
    remove(operation, "release after pin quantity size");
    if model.size != ONE {
        let size = model.size as f64 / ONE as f64;
        let counts_pieces = [model.pieces.count, job.quantity].contains(&Some(size));
        operation["size"] = json!(if counts_pieces { quantity } else { size });
    }
    let seconds = shop.clock.unit.seconds() as f64;
    for on in &model.on {
        let run = shop.run_time(id, on.machine, quantity).ok_or_else(|| {
            Error::input(format!("it is not known how many pieces `{}` is for", job.name))
                .help("give its order a quantity")
        })?;
        let shortest = shop.fixed_time(id, on.machine) + run;
        // Slower people stay slower by the same factor.
        let scaled = |old: i64| {
            let factor = if on.duration > 0 { old as f64 / on.duration as f64 } else { 1.0 };
            json!((shortest * factor * seconds).round() / seconds)
        };
        let entry = &mut operation["on"][shop[on.machine].name.as_str()];
        let by_resource = model.durations_on(on.machine);
        if by_resource.is_empty() {
            *entry = scaled(on.duration);
        }
        for by in by_resource {
            entry[shop[by.resource].name.as_str()] = scaled(by.duration);
        }
    }
    Ok(())
}

fn remove(table: &mut Value, keys: &str) {
    if let Some(table) = table.as_object_mut() {
        table.retain(|key, _| !keys.split(' ').any(|it| it == key.as_str()));
    }
}
