//! Tables as people and their programs save them: the one way in, and the one way out.
//!
//! A file becomes [`Sheet`]s of text. A [`Layout`] of [`Field`]s finds a [`Table`] in a sheet, and
//! the [`Notation`] that all the tables share reads their cells as numbers, durations and dates.

mod account;
mod dates;
mod delimited;
mod field;
mod figures;
mod files;
mod found;
mod guard;
mod heading;
mod notation;
mod numbers;
mod page;
mod record;
mod rows;
mod sheet;
mod workbook;

pub use self::guard::guarded;
pub use dates::DateOrder;
pub use field::{Field, Holds, Layout, Mapping, Vocabulary};
pub use figures::Figures;
pub use files::{is_table_file, sheets_in, table_files};
pub use found::Table;
pub use heading::squeeze;
pub use notation::{Moment, Notation};
pub use numbers::{DecimalMark, product};
pub use page::{Datum, Page, csv_bytes, workbook_bytes};
pub use record::{Cell, Record, is_plain_name};
pub use sheet::{Row, Sheet};
pub use workbook::is_workbook;

pub use self::delimited::{has_headings, parse as parse_delimited};
