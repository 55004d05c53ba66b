//! Tables as people and their programs save them: the one way in, and the one way out.
//!
//! A file becomes [`Sheet`]s of text. A [`Layout`] of [`Field`]s finds a [`Table`] in a sheet, and
//! the [`Notation`] that all the tables share reads their cells as numbers, durations and dates.

mod account;
mod appearance;
mod columns;
mod dates;
mod delimited;
mod field;
mod figures;
mod files;
mod guard;
mod heading;
mod notation;
mod numbers;
mod page;
mod questions;
mod record;
mod rows;
mod sheet;
mod time_columns;
mod unread;
mod workbook;

pub use self::columns::Table;
pub use self::dates::{DateOrder, time_of_day};
pub use self::delimited::{has_headings, parse as parse_delimited};
pub use self::field::{Field, Holds, Layout, Mapping, Vocabulary};
pub use self::figures::Figures;
pub use self::files::{is_table_file, sheets_in, table_files};
pub use self::guard::guarded;
pub use self::heading::{Basis, Heading, is_among, squeeze};
pub use self::notation::{Moment, Notation, StatedDuration};
pub use self::numbers::DecimalMark;
pub use self::page::{Datum, Page, csv_bytes, workbook_bytes};
pub use self::questions::{Answers, Question};
pub use self::record::{Cell, Record, flag_in, is_plain_name};
pub use self::sheet::{Row, Sheet};
pub use self::workbook::is_workbook;
