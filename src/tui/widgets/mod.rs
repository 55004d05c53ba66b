//! What panels are made of. Nothing here knows of runs.

mod canvas;
mod cursor;
mod dots;
mod field;
mod pager;
mod plot;
mod sparkline;
mod table;
mod text;
mod zoom;

pub use crate::report::Axis;
pub use canvas::Canvas;
pub use cursor::Cursor;
pub use dots::Dots;
pub use field::Field;
pub use pager::{Pager, pick_list};
pub use plot::Plot;
pub use sparkline::{Scale, Sparkline};
pub use table::{Column, Table};
pub use text::{brief, ending, formula, labelled, meter, row_of, rows_of, user_text, wrapped};
pub use zoom::Zoom;
