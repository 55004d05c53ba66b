//! The text layouts of the public benchmarks: nothing but numbers.

mod layouts;
mod numbers;
#[cfg(test)]
mod tests;
mod workers_and_batches;

use self::layouts::LAYOUTS;
use self::numbers::{BenchmarkText, NumberReader};
use super::ShopFormat;
use super::number::TickScale;
use crate::error::{Error, Result, SourceText};
use crate::shop::{Shop, ShopFeature, ShopFeatures};

/// Reads by the `given` format, else by the one that the `extension` names, else by the only one
/// that fits.
pub fn read(
    source: &SourceText,
    given: Option<ShopFormat>,
    extension: Option<ShopFormat>,
) -> Result<Shop> {
    let is_benchmark = |format: &ShopFormat| LAYOUTS.iter().any(|layout| layout.format == *format);
    let text = BenchmarkText::new(source, given.or(extension.filter(is_benchmark)))?;
    let (mut fits, mut misfits) = (Vec::new(), Vec::new());
    for layout in LAYOUTS.iter().filter(|layout| text.format.is_none_or(|it| it == layout.format)) {
        let mut reached = 0;
        let shop = TickScale::fit(|[grid]| {
            let mut numbers = NumberReader::new(&text, grid, layout.title);
            let shop = (layout.read)(&mut numbers).and_then(|shop| numbers.finish(shop));
            reached = numbers.taken();
            shop
        });
        match shop {
            Ok(shop) if fits.iter().any(|(_, known)| *known == shop) => {}
            Ok(shop) => fits.push((layout, shop)),
            // A damaged file that does not name its format is seldom in one of these.
            Err(_)
                if text.format.is_none()
                    && matches!(layout.format, ShopFormat::Fjsw | ShopFormat::Cjs) => {}
            Err(error) => misfits.push((reached, error)),
        }
    }
    if let [(one, _), (other, _), ..] = fits[..] {
        let cause = format!("this reads both as {} and as {}", one.title, other.title);
        let remedy = match one.format == other.format {
            true => "put each job on one line, or a line `Times` above a matrix of times".into(),
            false => format!("say which: `--format {}` or `--format {}`", one.format, other.format),
        };
        return Err(text.at_header(Error::input(cause).help(remedy)));
    }
    if let Some((_, shop)) = fits.pop() {
        shop.check().map_err(|flaw| text.at_header(flaw.error()))?;
        return Ok(shop);
    }
    // The layout that got furthest is most likely the one that was meant.
    let furthest = misfits.into_iter().rev().max_by_key(|&(reached, _)| reached);
    Err(furthest.map_or_else(|| Error::input("this is not benchmark text"), |(_, error)| error))
}

/// The shop as numbers. Names are left out; anything that bears on a schedule must fit.
pub fn write(shop: &Shop, format: ShopFormat) -> Result<String> {
    let lost = ShopFeatures::of(shop).names(|feature| is_lost(feature, format));
    let text = match format {
        _ if !lost.is_empty() => Err(lost.as_str()),
        ShopFormat::Jsp => layouts::write_job_shop(shop),
        ShopFormat::Hfs => layouts::write_flow_shop(shop),
        ShopFormat::Fjsw => workers_and_batches::write_workers(shop),
        _ => layouts::write_flexible(shop),
    };
    text.map_err(|lost| {
        Error::input(format!("the {format} format would lose the shop's {lost}"))
            .help("write a .toml or .json shop file, which keeps everything")
    })
}

fn is_lost(feature: ShopFeature, format: ShopFormat) -> bool {
    match feature {
        // Each layout says for itself whether it has room for a choice of machines.
        ShopFeature::MachineChoice => false,
        // These change no schedule, or come with a feature that is named.
        ShopFeature::NoPausing | ShopFeature::PinnedStarts | ShopFeature::Plan => false,
        ShopFeature::Calendars
        | ShopFeature::Setups
        | ShopFeature::Waits
        | ShopFeature::Assembly => true,
        ShopFeature::Releases | ShopFeature::DueDates | ShopFeature::Weights => true,
        ShopFeature::Pins | ShopFeature::Now | ShopFeature::OperationReleases => true,
        ShopFeature::Resources | ShopFeature::ResourceDurations => format != ShopFormat::Fjsw,
        ShopFeature::SetupNeeds => true,
        ShopFeature::Batches
        | ShopFeature::Sizes
        | ShopFeature::UnlimitedMachines
        | ShopFeature::Rates => true,
        ShopFeature::Places
        | ShopFeature::Transport
        | ShopFeature::MaxWaits
        | ShopFeature::Blocking => true,
        ShopFeature::Transfers | ShopFeature::OperationParts | ShopFeature::Deadlines => true,
        ShopFeature::Margin | ShopFeature::EarlinessWeights => true,
    }
}
