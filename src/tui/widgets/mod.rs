//! What panels are made of. Nothing here knows of runs.

mod canvas;
mod field;
mod lists;
mod plot;
mod sparkline;
mod text;

pub use canvas::Canvas;
pub use field::TextField;
pub use lists::{ListCursor, Pager, pick_list, scrolled, shown_part, titled_table};
pub use plot::{BraillePlot, CurveZoom};
pub use sparkline::{SparklineScale, sparkline};
pub use text::{brief, ending, formula, labelled, meter, row_of, rows_of, user_text, wrapped};
