//! Rows of text, lined up.

use unicode_width::UnicodeWidthStr;

use crate::text::printable;

/// A line for each row. The first `words` columns are aligned left, and the others right.
pub fn columns(rows: &[impl AsRef<[String]>], words: usize) -> Vec<String> {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.as_ref().get(column));
        cells.map(|cell| printable(cell).width()).max().unwrap_or(0)
    };
    let widths = Vec::from_iter((0..rows.first().map_or(0, |row| row.as_ref().len())).map(width));
    let line = |row: &[String]| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let cell = printable(cell);
            let gap = " ".repeat(width - cell.width());
            if column < words { format!("{cell}{gap}") } else { format!("{gap}{cell}") }
        });
        Vec::from_iter(cells).join("  ").trim_end().to_owned()
    };
    rows.iter().map(|row| line(row.as_ref())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_line_up_and_control_characters_are_defused() {
        let rows = [["旋盤", "7"], ["a\x1b", "120"]].map(|row| row.map(String::from));
        assert_eq!(columns(&rows, 1), ["旋盤    7", "a\u{fffd}    120"]);
    }
}
