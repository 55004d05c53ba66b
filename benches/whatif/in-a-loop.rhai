//! Times ten scenarios that the script solves one after another:
//!
//!     time swarmshop whatif SHOP benches/whatif/in-a-loop.rhai --plain

import "ten" as ten;

for s in ten::scenarios() {
    print(`${s.name}: ${s.solve().objective}`);
}
