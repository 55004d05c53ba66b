//! What changes a worksheet's meaning and is not in the values that calamine gives.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::ops::Range;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

/// A row and a column, from 0.
pub type CellPosition = (u32, u32);

#[derive(Default)]
pub struct SheetFormatting {
    /// In order.
    hidden_rows: Vec<Range<u32>>,
    /// In ODS only.
    pub merged: Vec<Dimensions>,
    /// A number's format in XLS, and the text that it shows in ODS.
    pub formats: HashMap<CellPosition, String>,
    pub wants_recalculation: bool,
}

impl SheetFormatting {
    pub fn hides(&self, row: u32) -> bool {
        let index = self.hidden_rows.partition_point(|rows| rows.end <= row);
        self.hidden_rows.get(index).is_some_and(|rows| rows.contains(&row))
    }

    /// One for each sheet, here and below. None if the file is damaged.
    pub fn of_xlsx(bytes: &[u8]) -> Option<Vec<Self>> {
        let is_set =
            |tag: &BytesStart, key| attribute(tag, key).is_some_and(|it| it == "1" || it == "true");
        let (mut sheets, mut parts, mut wants_recalculation) = (Vec::new(), HashMap::new(), false);
        for part in ["xl/workbook.xml", "xl/_rels/workbook.xml.rels"] {
            visit_xml(bytes, part, |tag, _| match tag.local_name().as_ref() {
                "sheet" => sheets.extend(attribute(tag, "id")),
                "calcPr" => wants_recalculation = is_set(tag, "fullCalcOnLoad"),
                "Relationship" => parts.extend(attribute(tag, "Id").zip(attribute(tag, "Target"))),
                _ => {}
            })?;
        }
        let sheet = |id: &String| {
            let part = parts.get(id)?.trim_start_matches('/').trim_start_matches("xl/");
            let (mut sheet, mut number) = (Self { wants_recalculation, ..Self::default() }, 0_u32);
            visit_xml(bytes, &format!("xl/{part}"), |tag, _| {
                if tag.local_name().as_ref() == "row" {
                    number = count(tag, "r").unwrap_or(number.saturating_add(1));
                    sheet.hidden_rows.extend(is_set(tag, "hidden").then(|| number - 1..number));
                }
            })?;
            Some(sheet)
        };
        sheets.iter().map(sheet).collect()
    }

    pub fn of_ods(bytes: &[u8]) -> Option<Vec<Self>> {
        let mut sheets = Vec::<Self>::new();
        let (mut rows, mut columns, mut is_number) = (0..0_u32, 0..0_u32, false);
        visit_xml(bytes, "content.xml", |tag, text| {
            let next = |last: &Range<u32>, key| {
                last.end..last.end.saturating_add(count(tag, key).unwrap_or(1))
            };
            if tag.name().as_ref() == "table:table" {
                sheets.push(Self::default());
                rows = 0..0;
            }
            let Some(sheet) = sheets.last_mut() else { return };
            match tag.local_name().as_ref() {
                "table-row" => {
                    (rows, columns) = (next(&rows, "number-rows-repeated"), 0..0);
                    let is_hidden = attribute(tag, "visibility").is_some_and(|it| it != "visible");
                    sheet.hidden_rows.extend(is_hidden.then(|| rows.clone()));
                }
                "table-cell" | "covered-table-cell" => {
                    columns = next(&columns, "number-columns-repeated");
                    is_number = attribute(tag, "value").is_some();
                    let (start, spanned) =
                        ((rows.start, columns.start), count(tag, "number-rows-spanned"));
                    let last = spanned.map(|count| (start.0.saturating_add(count - 1), start.1));
                    sheet.merged.extend(last.map(|end| Dimensions::new(start, end)));
                }
                "p" if is_number && text.ends_with(|c: char| !c.is_ascii_digit()) => {
                    let cells =
                        rows.clone().flat_map(|row| columns.clone().map(move |it| (row, it)));
                    sheet.formats.extend(cells.take(100).map(|cell| (cell, text.into())));
                }
                _ => {}
            }
        })?;
        Some(sheets)
    }

    /// Walks the records of the BIFF stream.
    pub fn of_xls(bytes: &[u8]) -> Option<Vec<Self>> {
        const SHEET: u16 = 0x0085;
        const BEGINNING: u16 = 0x0809;
        const FORMAT: u16 = 0x041e;
        const STYLE: u16 = 0x00e0;
        const ROW: u16 = 0x0208;
        const NUMBERS: [u16; 3] = [0x0203, 0x027e, 0x0006];
        const RUN_OF_NUMBERS: u16 = 0x00bd;

        let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
        let mut stream = Vec::new();
        file.open_stream("Workbook")
            .ok()?
            .take(bytes.len() as u64)
            .read_to_end(&mut stream)
            .ok()?;
        let (mut starts, mut sheets, mut current) = (Vec::new(), Vec::<Self>::new(), None);
        let mut formats = HashMap::from([
            (9, "0%".into()),
            (10, "0%".into()),
            (14, "y".into()),
            (22, "y h:mm".to_owned()),
        ]);
        let (mut styles, mut at) = (Vec::new(), 0);
        while let Some((kind, length)) = word(&stream, at).zip(word(&stream, at + 2)) {
            let record = stream.get(at + 4..at + 4 + usize::from(length))?;
            let field = |offset| word(record, offset);
            match (kind, current.and_then(|index| sheets.get_mut(index))) {
                (SHEET, _) => {
                    starts.push(usize::from(field(0)?) | usize::from(field(2)?) << 16);
                    sheets.push(Self::default());
                }
                (BEGINNING, _) => {
                    current = starts.iter().position(|&start| start == at).or(current)
                }
                (FORMAT, _) => {
                    let encoding = if record.get(4)? & 1 == 1 {
                        encoding_rs::UTF_16LE
                    } else {
                        encoding_rs::WINDOWS_1252
                    };
                    formats.insert(field(0)?, encoding.decode(&record[5..]).0.into_owned());
                }
                (STYLE, _) => styles.push(field(2)?),
                (ROW, Some(sheet)) if field(12)? & 0x20 != 0 => {
                    sheet.hidden_rows.push(field(0)?.into()..u32::from(field(0)?) + 1);
                }
                (_, Some(sheet)) if NUMBERS.contains(&kind) || kind == RUN_OF_NUMBERS => {
                    let cells =
                        if kind == RUN_OF_NUMBERS { record.len().saturating_sub(6) / 6 } else { 1 };
                    for index in 0..cells {
                        let style = styles.get(usize::from(field(4 + 6 * index)?));
                        let position = (field(0)?.into(), u32::from(field(2)?) + index as u32);
                        sheet.formats.extend(
                            style.and_then(|it| Some((position, formats.get(it)?.clone()))),
                        );
                    }
                }
                _ => {}
            }
            at += 4 + usize::from(length);
        }
        Some(sheets)
    }
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// Calls `visit` with each opening tag of a part of the archive, and the text that follows it.
fn visit_xml(archive: &[u8], part: &str, mut visit: impl FnMut(&BytesStart, &str)) -> Option<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).ok()?;
    let xml = io::read_to_string(archive.by_name(part).ok()?).ok()?;
    let mut reader = quick_xml::Reader::from_str(&xml);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                let rest = xml.get(reader.buffer_position() as usize..).unwrap_or_default();
                visit(&tag, rest.split('<').next().unwrap_or_default());
            }
            Event::Eof => return Some(()),
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart, key: &str) -> Option<String> {
    let mut attributes = tag.attributes().flatten();
    attributes.find(|it| it.key.local_name().as_ref() == key).map(|it| it.value.into_owned())
}

fn count(tag: &BytesStart, key: &str) -> Option<u32> {
    attribute(tag, key)?.parse().ok().filter(|&count| count > 0)
}
