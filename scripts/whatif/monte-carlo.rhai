//! Durations vary and machines break down. What is each order's chance of being on time?
//! This one runs on any shop.

// The floor keeps to the plan's machines and order, so no search is needed.
control().risk(#{
    vary: 15,            // a duration is up to 15% shorter
    overrun: 30,         // or up to 30% longer
    breakdowns: "20d",   // the mean time between two, for each machine
    repair: "2h",        // the likeliest length of one
    draws: 500,
});
