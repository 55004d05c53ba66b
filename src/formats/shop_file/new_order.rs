//! A new order for a part, from its routing or from an order that the shop has.

use serde_json::{Value, json};

use super::write::job_json;
use crate::error::{Error, Result};
use crate::shop::{JobId, ONE, OperationId, Shop};
use crate::text::fold;

/// A job with the keys of a shop file, without dates, pins or components. The name of an order
/// stands for its part, and for its quantity unless one is given.
pub fn new_order(shop: &Shop, part: &str, quantity: Option<f64>) -> Result<Value> {
    let named = shop.jobs.iter().find(|job| fold(&job.name) == fold(part));
    let (source, id) = routing_of(shop, named.and_then(|job| job.part.as_deref()).unwrap_or(part))?;
    let (model, quantity) = (&source[id], quantity.or(named.and_then(|job| job.quantity)));
    if quantity.is_none() && named.is_none() && source[model.first()].pieces.count.is_some() {
        let cause = format!("it is not said how many of `{part:.40}` are wanted");
        return Err(Error::input(cause).help("give a quantity"));
    }
    let mut job: Value = serde_json::from_str(&job_json(source, model))
        .map_err(|error| Error::failure(format!("cannot copy `{}`: {error}", model.name)))?;
    remove(&mut job, "release due deadline after weight customer details");
    job["name"] = json!(part);
    for index in 0..model.operations.len() {
        remove(&mut job["operations"][index], "release after pin");
    }
    let Some(quantity) = quantity else { return Ok(job) };
    remove(&mut job, "value size");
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
    Err(Error::input(format!("the shop has no order or part `{part:.40}`")).suggest(part, known))
}

fn resize(operation: &mut Value, shop: &Shop, id: OperationId, quantity: f64) -> Result<()> {
    let (model, job) = (&shop[id], &shop[shop[id].job]);
    remove(operation, "quantity size");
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::SourceText;
    use crate::formats::parse_shop;

    const SHOP: &str = r#"
machines = [{ name = "Lathe" }, { name = "Oven" }]
[[jobs]]
name = "WO-1"
part = "Shaft"
quantity = 10
value = 500
due = 900
operations = [
  { on = { Lathe = 50 }, fixed = 30, pin = { start = 0 } },
  { on = { Oven = 60 }, per_cycle = 20 },
]
[[routings]]
name = "Bush"
operations = [{ on = { Lathe = 1, Oven = 1 }, fixed = 5, per_piece = { "*" = 1, Oven = 3 } }]
"#;

    #[test]
    fn a_new_order_takes_the_fixed_time_once_and_the_rest_for_its_quantity() {
        let shop = parse_shop(&SourceText::new("shop.toml", SHOP), None).unwrap();
        let shafts = new_order(&shop, "shaft", Some(25.0)).unwrap();
        let [turn, harden] = [0, 1].map(|index| &shafts["operations"][index]);
        assert_eq!([&turn["on"]["Lathe"], &harden["on"]["Oven"]], [80.0, 120.0]);
        assert_eq!(shafts["value"], 1250.0);
        assert!(shafts["due"].is_null() && turn["pin"].is_null());
        let bushes = new_order(&shop, "Bush", Some(25.0)).unwrap();
        assert_eq!(bushes["operations"][0]["on"], json!({ "Lathe": 30.0, "Oven": 80.0 }));
        assert_eq!(new_order(&shop, "WO-1", None).unwrap()["operations"][0]["on"]["Lathe"], 50.0);
        assert!(new_order(&shop, "Gear", Some(1.0)).is_err());
        assert!(new_order(&shop, "Shaft", None).is_err());
    }
}
