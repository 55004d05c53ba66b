//! What is the earliest day that can be promised for a new order, without making another late?

now("2027-01-05 08:00");

// `part` is a part number, or the name of an order to copy.
let answer = control().promise(#{ part: "WO-1003" });

// The same question, if a lathe were down for a day.
let down = control().copy();
down.down("Lathe 1", now(), "1d");
let delay = down.promise(#{ part: "WO-1003" }).safe.complete - answer.safe.complete;
print(`With Lathe 1 down it is complete ${duration(delay)} later.`);
