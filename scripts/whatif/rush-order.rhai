//! A customer needs ten shafts by Wednesday. What does that do to the other orders?

now("2027-01-05 08:00");

// The keys are those of a job in a shop file.
let rush = scenario("Rush order");
rush.add_job(#{
    name: "RUSH", family: "stainless", due: "2027-01-06 14:00", weight: 5,
    operations: [
        #{ name: "Cut bar", on: #{ "Saw": 35 } },
        #{ name: "Turn", on: #{ "Lathe 1": "3h", "Lathe 2": "3h", "Lathe 3": "3h" } },
        #{ name: "Mill keyway", on: #{ "Mill 1": 65, "Mill 2": 65 } },
        #{ name: "Grind seats", on: #{ "Grinder": 80 } },
    ],
});

// The floor has its papers for the day shift already: leave those operations alone.
rush.copy("Rush, day shift frozen").freeze("2027-01-05 14:00");

// Or make room by dropping an order that is only for stock.
rush.copy("Rush, without WO-1017").cancel_job("WO-1017");
