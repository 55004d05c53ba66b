//! Checkpoint files: the latest, the one before it, and the one that a fork began from.

use std::fs::{self, File};
use std::io::ErrorKind;

use serde::{Deserialize, Serialize};

use super::folder::{CHECKPOINT, NEXT_CHECKPOINT, ORIGIN, PREVIOUS_CHECKPOINT, RunFolder, cannot};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::pipeline::{Checkpoint, Limits, ResumePoint};

const MAGIC: &[u8] = b"swarmshop checkpoint\n";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct CheckpointBody {
    /// The limits given to `resume` or `fork`. They are kept here so that a kill cannot lose them.
    more: Limits,
    #[serde(with = "serde_bytes")]
    state: Vec<u8>,
}

/// The result of looking for the newest usable checkpoint of a folder.
pub struct CheckpointLookup {
    /// With the name of its file.
    pub found: Option<(&'static str, ResumePoint)>,
    /// The newer files that are damaged, and how.
    pub damaged: Vec<(&'static str, &'static str)>,
}

impl CheckpointLookup {
    pub fn of(folder: &RunFolder) -> Result<Self> {
        let mut damaged = Vec::new();
        for name in [CHECKPOINT, PREVIOUS_CHECKPOINT, ORIGIN] {
            let path = folder.file(name);
            let bytes = match fs::read(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound => continue,
                read => read.map_err(|error| cannot("read", &path, &error))?,
            };
            match check_checksum(&bytes) {
                Err(fault) => damaged.push((name, fault)),
                // An intact file that cannot be decoded is another release's, so it is left alone.
                Ok((version, body)) => {
                    let origin = decode(version, body).map_err(|why| {
                        Error::input(format!("cannot use `{}`: {why}", path.display()))
                            .help("resume it with the release that wrote it, which run.json names")
                    })?;
                    return Ok(Self { found: Some((name, origin)), damaged });
                }
            }
        }
        Ok(Self { found: None, damaged })
    }

    /// A sentence for each damaged file.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.damaged.iter().map(|(name, fault)| format!("warning: {name} is damaged: {fault}"))
    }
}

/// Saves a new checkpoint, and keeps the last one as the previous. Both stay whole if this fails.
pub fn save(folder: &RunFolder, checkpoint: &Checkpoint) -> Result<()> {
    let [next, latest, previous] =
        [NEXT_CHECKPOINT, CHECKPOINT, PREVIOUS_CHECKPOINT].map(|name| folder.file(name));
    write_atomically(&next, encode(checkpoint, Limits::default())?)?;
    let _ = fs::rename(&latest, previous);
    fs::rename(next, &latest).map_err(|error| cannot("write", &latest, &error))?;
    // Some disks cannot sync a folder, and keep their renames all the same.
    let _ = File::open(folder.current_path()).and_then(|folder| folder.sync_all());
    Ok(())
}

pub fn write(folder: &RunFolder, name: &str, origin: &ResumePoint) -> Result<()> {
    write_atomically(&folder.file(name), encode(&origin.checkpoint, origin.more)?)
}

fn encode(checkpoint: &Checkpoint, more: Limits) -> Result<Vec<u8>> {
    let body = rmp_serde::to_vec_named(&CheckpointBody { more, state: checkpoint.to_bytes()? });
    Ok(add_checksum(VERSION, &body.map_err(|error| Error::failure(error.to_string()))?))
}

/// The magic line, the version, the body's length, the body, and a CRC-32 of all that.
fn add_checksum(version: u32, body: &[u8]) -> Vec<u8> {
    let length = body.len() as u64;
    let mut bytes = [MAGIC, &version.to_le_bytes(), &length.to_le_bytes(), body].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn check_checksum(bytes: &[u8]) -> Result<(u32, &[u8]), &'static str> {
    const CUT: &str = "it is cut short";
    let (summed, sum) = bytes.split_last_chunk().ok_or(CUT)?;
    let (version, rest) =
        summed.get(MAGIC.len()..).and_then(<[u8]>::split_first_chunk).ok_or(CUT)?;
    let (length, body) = rest.split_first_chunk().ok_or(CUT)?;
    if crc32fast::hash(summed) != u32::from_le_bytes(*sum) {
        let is_cut = summed.starts_with(MAGIC) && (body.len() as u64) < u64::from_le_bytes(*length);
        return Err(if is_cut { CUT } else { "it is corrupt" });
    }
    Ok((u32::from_le_bytes(*version), body))
}

fn decode(version: u32, body: &[u8]) -> Result<ResumePoint, String> {
    if version != VERSION {
        return Err(format!(
            "it is a checkpoint of format {version}, but this release reads {VERSION}"
        ));
    }
    let CheckpointBody { more, state } =
        rmp_serde::from_slice(body).map_err(|error| error.to_string())?;
    let checkpoint = Checkpoint::from_bytes(&state).map_err(|error| error.to_string())?;
    Ok(ResumePoint { checkpoint, more })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_and_every_flipped_bit_is_noticed() {
        let bytes = add_checksum(VERSION, b"a search between two steps");
        assert_eq!(check_checksum(&bytes), Ok((VERSION, &b"a search between two steps"[..])));
        for length in 0..bytes.len() {
            assert_eq!(check_checksum(&bytes[..length]), Err("it is cut short"));
        }
        for bit in 0..bytes.len() * 8 {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert!(check_checksum(&flipped).is_err(), "bit {bit}");
        }
    }

    #[test]
    fn a_later_release_s_checkpoint_is_refused_rather_than_passed_over() {
        let root = tempfile::tempdir().unwrap();
        let folder = RunFolder::at(root.path());
        fs::write(folder.file(CHECKPOINT), add_checksum(VERSION + 1, b"")).unwrap();
        assert!(CheckpointLookup::of(&folder).err().unwrap().to_string().contains("of format 2"));
    }
}
