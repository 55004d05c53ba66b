//! The text layouts of the public benchmarks: nothing but numbers.

mod fjs;
mod hfs;
mod jsp;
mod numbers;
#[cfg(test)]
mod tests;

use self::numbers::{Numbers, Words};
use super::Format;
use super::number::Grid;
use crate::error::{Error, Result, Source};
use crate::shop::Shop;

/// One way to lay a shop out as numbers.
pub struct Layout {
    format: Format,
    /// What a file in this layout holds, as a sentence calls it.
    title: &'static str,
    read: fn(&mut Numbers) -> Result<Shop>,
    /// The text, or what the layout has no room for.
    write: fn(&Shop) -> Result<String, &'static str>,
}

const LAYOUTS: [Layout; 3] = [fjs::LAYOUT, jsp::LAYOUT, hfs::LAYOUT];

/// Reads by the `given` layout, else by the only one that fits; the `hinted` one wins a tie.
pub fn read(source: &Source, given: Option<Format>, hinted: Option<Format>) -> Result<Shop> {
    let words = Words::of(source)?;
    let (mut fits, mut misfits) = (Vec::new(), Vec::new());
    for layout in LAYOUTS.iter().filter(|layout| given.is_none_or(|given| given == layout.format)) {
        let (is_hinted, mut reached) = (hinted == Some(layout.format), 0);
        let shop = Grid::fit(|[grid]| {
            let mut numbers = Numbers::new(&words, grid, layout.title);
            let shop = (layout.read)(&mut numbers).and_then(|shop| numbers.finish(shop));
            reached = numbers.taken();
            shop
        });
        match shop {
            Ok(shop) if is_hinted => return sound(shop, &words),
            Ok(shop) => fits.push((layout, shop)),
            Err(error) => misfits.push(((is_hinted, reached), error)),
        }
    }
    fits.dedup_by(|(_, one), (_, other)| one == other);
    if let [(one, _), (other, _), ..] = fits[..] {
        let cause = format!("this reads both as {} and as {}", one.title, other.title);
        let help = format!("say which: `--format {}` or `--format {}`", one.format, other.format);
        return Err(words.at_header(Error::input(cause).help(help)));
    }
    if let Some((_, shop)) = fits.pop() {
        return sound(shop, &words);
    }
    // The layout that got furthest is most likely the one that was meant.
    let furthest = misfits.into_iter().rev().max_by_key(|&(progress, _)| progress);
    Err(furthest.map_or_else(|| Error::input("not a benchmark layout"), |(_, error)| error))
}

fn sound(shop: Shop, words: &Words) -> Result<Shop> {
    shop.check().map_err(|flaw| words.at_header(flaw.error()))?;
    Ok(shop)
}

/// The shop as numbers. Names are left out; anything that bears on a schedule must fit.
pub fn write(shop: &Shop, format: Format) -> Result<String> {
    let refuse = |lost: &str| {
        Error::input(format!("the {format} format would lose the shop's {lost}"))
            .help("write a .toml or .json shop file, which keeps everything")
    };
    let lost = beyond_routes(shop);
    let layout = LAYOUTS.iter().find(|layout| layout.format == format);
    match layout {
        Some(layout) if lost.is_empty() => (layout.write)(shop).map_err(refuse),
        _ => Err(refuse(&lost.join(", "))),
    }
}

fn beyond_routes(shop: &Shop) -> Vec<&'static str> {
    let (machines, jobs, operations) = (&shop.machines, &shop.jobs, &shop.operations);
    let features = [
        ("calendars", machines.iter().any(|machine| !machine.calendar.always_works())),
        ("setups", machines.iter().any(|machine| !machine.setups.rules.is_empty())),
        ("releases", jobs.iter().any(|job| job.release != 0)),
        ("due dates", shop.has_due_dates()),
        ("weights", jobs.iter().any(|job| job.weight != shop.unit_weight)),
        ("assembly", jobs.iter().any(|job| !job.after.is_empty())),
        ("waits", operations.iter().any(|operation| operation.wait != 0)),
        ("pins", operations.iter().any(|operation| operation.pin != Default::default())),
        ("`now`", shop.now != 0),
    ];
    features.into_iter().filter_map(|(feature, used)| used.then_some(feature)).collect()
}

/// A line of numbers.
fn line<T: ToString>(numbers: impl IntoIterator<Item = T>, separator: &str) -> String {
    let numbers: Vec<String> = numbers.into_iter().map(|number| number.to_string()).collect();
    numbers.join(separator) + "\n"
}
