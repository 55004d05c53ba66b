//! Which shops a config is tuned on, and which are kept to check the winner.

use std::sync::Arc;

use crate::error::Result;
use crate::formats::shop_json;
use crate::pipeline::Setting;
use crate::shop::Shop;
use crate::study::{Instance, Scope, Study, StudyFile};

type Shops = Vec<Arc<Instance>>;

/// The shops for tuning, and those under `test`. Without these, `keeps_some` takes every third.
pub fn divide(
    section: &Setting,
    keeps_some: bool,
    file: &StudyFile,
    study: &Study,
    scope: &Scope,
) -> Result<(Shops, Shops)> {
    let Some(listed) = section.table()?.get("test") else {
        if !keeps_some {
            return Ok((study.shops.clone(), Vec::new()));
        }
        if study.shops.len() < 2 {
            let error = section.place.error("there is no shop left to check the winner on");
            return Err(error.help(r#"add more `shops`, or `test = ["other/*.fjs"]` here"#));
        }
        let part = |is_kept| {
            let shops = study.shops.iter().enumerate().filter(|(at, _)| (at % 3 == 1) == is_kept);
            shops.map(|(_, shop)| Arc::clone(shop)).collect()
        };
        return Ok((part(false), part(true)));
    };
    if listed.list()?.is_empty() {
        return Err(listed.place.error("`test` names no shop").help("name some, or remove it"));
    }
    let everything = Scope { shops: Vec::new(), ..scope.clone() };
    let kept = file.instances(listed.list()?, &everything, &study.terms, &study.entrants[0])?;
    let contents =
        |it: &Instance| shop_json(&Shop { name: String::new(), ..Shop::clone(&it.shop) });
    let seen = Vec::from_iter(study.shops.iter().map(|shop| contents(shop)));
    for shop in &kept {
        let name = &shop.name;
        if seen.contains(&contents(shop)) {
            let error =
                listed.place.error(format!("`{name}` is among the shops that are tuned on"));
            return Err(error.help("a fair check needs other shops: take it out of one list"));
        }
        if study.shops.iter().any(|other| other.name == *name) {
            let error = listed.place.error(format!("two shops are called `{name}`"));
            return Err(error.help(r#"tell them apart: `{ file = "…", name = "…" }`"#));
        }
    }
    Ok((study.shops.clone(), kept))
}
