//! Tables as people and their programs save them: the one way in, and the one way out.
//!
//! A file becomes [`Sheet`]s of text. A [`TableLayout`] of [`TableField`]s finds a [`InputTable`] in a sheet, and
//! the [`TableNotation`] that all the tables share reads their cells as numbers, durations and dates.

mod account;
mod columns;
mod dates;
mod delimited;
mod escaping;
mod field;
mod files;
mod formatting;
mod heading;
mod labels;
mod notation;
mod number_table;
mod numbers;
mod questions;
mod record;
mod rows;
mod sheet;
mod time_columns;
mod unread;
mod workbook;
mod writing;

pub use self::columns::InputTable;
pub use self::dates::{DateNotation, time_of_day};
pub use self::delimited::{has_headings, parse as parse_delimited};
pub use self::escaping::guarded;
pub use self::field::{ColumnMapping, FieldKind, KnownHeadings, TableField, TableLayout};
pub use self::files::{is_table_file, sheets_in, table_files};
pub use self::heading::{ColumnHeading, DurationBasis, is_among, squeeze};
pub use self::notation::{CellTime, StatedDuration, TableNotation};
pub use self::number_table::NumberTable;
pub use self::numbers::DecimalMark;
pub use self::questions::{TableAnswers, TableQuestion};
pub use self::record::{DataCell, DataRow, flag_in, is_plain_name};
pub use self::sheet::{Sheet, SheetRow};
pub use self::workbook::is_workbook;
pub use self::writing::{OutputCell, OutputTable, csv_bytes, workbook_bytes};
