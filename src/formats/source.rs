//! The one way that text gets from a file into the program, however it was saved.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;

use super::limits::SizeLimit;
use crate::error::{Error, Result, SourceText};
use crate::text::closest;

/// A config, a script or a study, with `\n` for every kind of line ending.
pub fn read_source(path: &Path) -> Result<SourceText> {
    decode_source(path, read_within(path, &SizeLimit::SOURCE)?)
}

/// A shop, a table or a schedule.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    read_within(path, &SizeLimit::FILE)
}

/// A file of a run or a study. What this program has written, it must read at any size.
pub fn read_stored(path: &Path) -> Result<SourceText> {
    decode_source(path, fs::read(path).map_err(|error| unreadable(path, &error))?)
}

fn read_within(path: &Path, limit: &SizeLimit) -> Result<Vec<u8>> {
    let failed = |error| unreadable(path, &error);
    let check = |size: u64| {
        let checked = limit.check(&path.display().to_string(), size as usize);
        checked.map_err(Error::into_unreadable)
    };
    let file = File::open(path).map_err(failed)?;
    let stated = file.metadata().map_err(failed)?.len();
    check(stated)?;
    // A pipe does not know its length, so the reading is limited too.
    let mut bytes = Vec::with_capacity(stated as usize);
    file.take(limit.most as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    check(bytes.len() as u64).map(|()| bytes)
}

pub fn decode_source(path: &Path, bytes: Vec<u8>) -> Result<SourceText> {
    let name = path.display().to_string();
    let is_binary = |text: &String| {
        text.contains('\0') && text.contains(|c: char| c.is_control() && !"\0\t\n\r".contains(c))
    };
    let not_text = || Error::input(format!("`{name}` is not a text file"));
    let Some(text) = decode(bytes).filter(|text| !is_binary(text)) else {
        return Err(not_text().help("unpack it, or save it as UTF-8 text").into_unreadable());
    };
    if let Some(at) = text.find('\0') {
        let error = not_text().help("it has a NUL character here: remove that, or export it again");
        return Err(error.at(&SourceText::new(&name, text), at..at + 1).into_unreadable());
    }
    if text.contains('\r') {
        return Ok(SourceText::new(name, with_newlines(text)));
    }
    Ok(SourceText::new(name, text))
}

/// In place, since the text may be huge.
fn with_newlines(text: String) -> String {
    let (mut bytes, mut is_return) = (text.into_bytes(), false);
    bytes.retain_mut(|byte| {
        let ends_a_pair = is_return && *byte == b'\n';
        is_return = *byte == b'\r';
        *byte = if is_return { b'\n' } else { *byte };
        !ends_a_pair
    });
    String::from_utf8(bytes).expect("only ASCII has changed")
}

/// `text` with each accent joined to its letter, which macOS keeps apart.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect() }
}

/// Unicode with or without a byte order mark, or any legacy code page.
fn decode(mut bytes: Vec<u8>) -> Option<String> {
    let unmarked = || match bytes[..] {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&bytes, true);
            detector.guess(None, Utf8Detection::Deny)
        }
    };
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked(), 0));
    bytes.drain(..mark);
    if encoding == UTF_8 {
        return String::from_utf8(bytes).ok();
    }
    encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(Cow::into_owned)
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    let name = path.display();
    let is_missing = matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
    let error = match error.kind() {
        ErrorKind::NotFound => {
            Error::input(format!("there is no file `{name}`")).help(match neighbour(path) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "check the path, which counts from the current folder".into(),
            })
        }
        ErrorKind::IsADirectory => {
            Error::input(format!("`{name}` is a folder")).help("name a file in it")
        }
        _ => Error::input(format!("cannot read `{name}`: {error}")).help("check its permissions"),
    };
    if is_missing { error } else { error.into_unreadable() }
}

/// The file beside a missing one that was probably meant.
fn neighbour(path: &Path) -> Option<String> {
    let wanted = path.file_name()?.to_str()?;
    let entries = fs::read_dir(Path::new(".").join(path.parent()?)).ok()?;
    let mut names: Vec<String> =
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    names.sort();
    let names = || names.iter().map(String::as_str);
    let meant = names()
        .find(|name| Path::new(name).file_stem().is_some_and(|stem| stem == wanted))
        .or_else(|| closest(wanted, names()))?;
    Some(path.with_file_name(meant).display().to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, bytes).unwrap();
        read_source(file.path()).map(|source| source.text.to_string())
    }

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            "\u{feff}Fräse\r\n1\r".into(),
            b"Fr\xe4se\n1\n".into(),
            utf16("\u{feff}Fräse\r\n1\r\n", u16::to_le_bytes),
            utf16("\u{feff}Fräse\n1\n", u16::to_be_bytes),
            utf16("Fräse\n1\n", u16::to_le_bytes),
        ] {
            assert_eq!(read(&bytes).unwrap(), "Fräse\n1\n");
        }
    }

    #[test]
    fn an_archive_is_not_text() {
        let error = read(b"PK\x03\x04\0\0\x08\0").unwrap_err();
        assert!(error.to_string().contains("not a text file"));
    }
}
