//! The options of `run.swarm`.

use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use crate::error::Error;
use crate::script::arguments::{Fallible, Options, count, meaning};
use crate::search::swarm::{SwarmDivision, SwarmSettings, SwarmTopology};
use crate::search::{Decoding, Encoding, Indexing, MachineKeys, Problem, Solution};

pub const ABOUT: &str = "Makes a swarm and evaluates it. Up to half of the particles begin at \
    `seeds` (an array; `run.seeds` by default). The first word is the default of: `encoding` \
    (\"keys\", \"binary_direct\", \"binary_compositive\", \"job_permutation\"), `machine_keys` \
    (\"rounded\", \"smallest\", \"by_flexibility\"), `indexing` of those (\"operation\", \
    \"place\"), `decoding` (\"semi_active\", \"active\") and `topology` (\"global\", \"ring\", \
    \"clubs\"). There are `clubs` (size / 3) of `club_size` (5), and a particle has at most \
    `memberships` (3). `v_max` (0.5) is a share of a key's range. `parts` (1) is a number of \
    sub-swarms, or \"order_and_machines\"; with `rescore` (false) they evaluate their bests again \
    when the context has changed. With `drift` (false) a position that equals a best replaces it.";

pub const KNOWN: [&str; 13] = [
    "seeds",
    "encoding",
    "machine_keys",
    "indexing",
    "decoding",
    "topology",
    "clubs",
    "club_size",
    "memberships",
    "v_max",
    "parts",
    "rescore",
    "drift",
];
pub const DECODINGS: [(&str, Decoding); 2] =
    [("semi_active", Decoding::SemiActive), ("active", Decoding::Active)];
const INDEXINGS: [(&str, Indexing); 2] =
    [("operation", Indexing::Operation), ("place", Indexing::Place)];
const MAX_PARTS: usize = 1_000;

pub fn settings(problem: &Problem, size: &Dynamic, map: Map) -> Fallible<SwarmSettings> {
    let options = Options::new(map.clone(), &KNOWN)?;
    let mut settings = SwarmSettings {
        size: 1,
        encoding: encoding(problem, &options)?,
        decoding: options.choice("decoding", &DECODINGS)?.unwrap_or(Decoding::SemiActive),
        max_speed: options.number("v_max", 0.0..=1.0)?.unwrap_or(0.5),
        topology: SwarmTopology::Global,
        division: map.get("parts").map_or(Ok(SwarmDivision::Even(1)), division)?,
        rescore: options.flag("rescore")?,
        drift: options.flag("drift")?,
    };
    settings.size =
        count(size, "the size of a swarm on this shop", 1..=settings.max_size(problem))?;
    settings.topology = topology(settings.size, &options)?;
    Ok(settings)
}

pub fn seeds(map: &Map) -> Fallible<Option<Vec<Arc<Solution>>>> {
    let Some(given) = map.get("seeds") else { return Ok(None) };
    let array = given.clone().try_cast::<Array>();
    let seeds = array.and_then(|array| array.into_iter().map(Dynamic::try_cast).collect());
    Ok(Some(seeds.ok_or_else(|| Error::input("`seeds` must be an array of solutions"))?))
}

fn encoding(problem: &Problem, options: &Options) -> Fallible<Encoding> {
    let machine_keys = [
        ("rounded", MachineKeys::Rounded),
        ("smallest", MachineKeys::Smallest),
        ("by_flexibility", MachineKeys::by_flexibility(problem)),
    ];
    let machines = options.choice("machine_keys", &machine_keys)?.unwrap_or(MachineKeys::Rounded);
    let indexing = options.choice("indexing", &INDEXINGS)?.unwrap_or(Indexing::Operation);
    let encodings = [
        ("keys", Encoding::Keys(machines, indexing)),
        ("binary_direct", Encoding::BinaryDirect(indexing)),
        ("binary_compositive", Encoding::BinaryCompositive(indexing)),
        ("job_permutation", Encoding::JobPermutation),
    ];
    Ok(options.choice("encoding", &encodings)?.unwrap_or(encodings[0].1))
}

fn topology(particles: usize, options: &Options) -> Fallible<SwarmTopology> {
    let whole = |key, most, default: f64| -> Fallible<usize> {
        Ok(options.number(key, 1.0..=most)?.unwrap_or(default).round().max(1.0) as usize)
    };
    let clubs = SwarmTopology::Clubs {
        count: whole("clubs", 1e5, particles as f64 / 3.0)?.min(particles),
        size: whole("club_size", 1e3, 5.0)?,
        memberships: whole("memberships", 100.0, 3.0)?,
    };
    let topologies =
        [("global", SwarmTopology::Global), ("ring", SwarmTopology::Ring), ("clubs", clubs)];
    Ok(options.choice("topology", &topologies)?.unwrap_or(SwarmTopology::Global))
}

fn division(parts: &Dynamic) -> Fallible<SwarmDivision> {
    match parts.as_immutable_string_ref() {
        Ok(word) => {
            meaning(&word, "division", &[("order_and_machines", SwarmDivision::OrderAndMachines)])
        }
        Err(_) => Ok(SwarmDivision::Even(count(parts, "`parts`", 1..=MAX_PARTS)?)),
    }
}
