//! What is the earliest day that can be promised for a new order, without making another late?

now("2027-01-05 08:00");

let order = #{
    name: "QUOTE", family: "iron", weight: 3,
    operations: [
        #{ name: "Face and bore", on: #{ "Lathe 1": "9h", "Lathe 2": "9h" } },
        #{ name: "Mill flanges", on: #{ "Mill 1": "6h", "Mill 2": "6h" } },
        #{ name: "Drill and tap", on: #{ "Drill": "4h" } },
    ],
};

// Try the end of each day shift in turn, until one holds.
for day in 1..=14 {
    order.due = time("2027-01-05 14:00") + day * time("1d");
    let s = scenario(`Due ${date(order.due)}`);
    s.add_job(order);

    let outcome = s.solve();
    if outcome.newly_late.is_empty() {
        print(`Promise ${date(order.due)}: it is complete ${date(outcome.completion(order.name))}.`);
        return;
    }
    print(`Not by ${date(order.due)}: ${outcome.newly_late} would be late.`);
}
print("No day in the next two weeks can be promised.");
