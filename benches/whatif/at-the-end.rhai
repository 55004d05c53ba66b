//! Times ten scenarios that are solved side by side when the script ends:
//!
//!     time swarmshop whatif SHOP benches/whatif/at-the-end.rhai --plain

import "ten" as ten;

ten::scenarios();
