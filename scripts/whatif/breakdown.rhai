//! Lathe 1 is down on Tuesday for six hours. Who is late, and would Saturday overtime fix it?

// What the plan has started by then stays as it is.
now("2027-01-05 08:00");

// The operation that is running on it resumes afterwards.
let down = scenario("Lathe 1 down");
down.down("Lathe 1", now(), "6h");

// A copy keeps the breakdown, so each remedy is tried on top of it.
let saturday = down.copy("Saturday overtime");
saturday.overtime(saturday.machines, "2027-01-09 06:00", "8h");

// Lathe 3 usually stops at 14:00.
let evening = down.copy("Late shift on Lathe 3");
evening.overtime("Lathe 3", "2027-01-05 14:00", "8h");
