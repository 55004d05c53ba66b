//! Adding the order that a customer asks about, with its components.

use serde_json::{Value, json};

use crate::error::Result;
use crate::formats::new_order;
use crate::shop::{JobId, Shop};
use crate::whatif::edited_shop::EditedShop;

/// Times are in the shop's unit.
pub struct NewOrder {
    /// A part, or the name of an order to copy.
    pub part: String,
    /// None for as many as in that order.
    pub quantity: Option<f64>,
    pub name: Option<String>,
    /// When its material is there.
    pub release: Option<f64>,
    /// When the customer would like it.
    pub wanted: Option<f64>,
}

impl NewOrder {
    /// Adds its components and then the order itself, none with a due date.
    pub fn add_to(&self, edited: &mut EditedShop) -> Result<JobId> {
        let shop = &edited.shop().clone();
        let name = self.name.clone().unwrap_or_else(|| unused_name(shop, "Quote"));
        let model = model_order(shop, &self.part);
        self.add(edited, shop, name, &self.part, model, self.quantity)
    }

    /// `model` is an order of the original `shop`, whose components the new one gets in proportion.
    fn add(
        &self,
        edited: &mut EditedShop,
        shop: &Shop,
        name: String,
        part: &str,
        model: Option<JobId>,
        quantity: Option<f64>,
    ) -> Result<JobId> {
        let mut job = new_order(shop, part, quantity)?;
        if let Some(model) = model.map(|id| &shop[id]) {
            let scale = quantity.zip(model.quantity).map_or(1.0, |(new, old)| new / old);
            let mut components = |parts: &[JobId]| -> Result<Value> {
                let add = |&id: &JobId| {
                    let component = &shop[id];
                    let part = component.part.as_ref().unwrap_or(&component.name);
                    let name = unused_name(edited.shop(), &format!("{name}-{part}"));
                    // Whole pieces; the nudge keeps an exact count from being rounded up.
                    let quantity = component.quantity.map(|old| (old * scale - 1e-9).ceil());
                    self.add(edited, shop, name.clone(), &component.name, Some(id), quantity)?;
                    Ok(name)
                };
                parts.iter().map(add).collect()
            };
            job["after"] = components(&model.after)?;
            // From the end, because the model's finished operations may be missing.
            let operations = job["operations"].as_array_mut().into_iter().flatten().rev();
            for (operation, id) in operations.zip(model.operation_ids().rev()) {
                operation["after"] = components(&shop[id].after)?;
            }
        }
        job["name"] = json!(name);
        edited.add_job(job)?;
        let id = JobId::new(edited.shop().jobs.len() - 1);
        edited.release_job(id, self.release.unwrap_or(shop.clock.in_units(shop.now)))?;
        Ok(id)
    }
}

/// The order of this name, else that of the part's orders which has the most components left.
fn model_order(shop: &Shop, name: &str) -> Option<JobId> {
    let is_meant = |text: &String| text.eq_ignore_ascii_case(name.trim());
    let of_part = shop.job_ids().filter(|&job| shop[job].part.as_ref().is_some_and(is_meant));
    let named = shop.job_ids().find(|&job| is_meant(&shop[job].name));
    of_part.rev().max_by_key(|&job| shop.parts(job).count()).or(named)
}

/// `Quote`, else `Quote-2`, and so on.
fn unused_name(shop: &Shop, stem: &str) -> String {
    let mut names = [stem.into()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
    names.find(|name| shop.jobs.iter().all(|job| job.name != *name)).expect("the names never end")
}
