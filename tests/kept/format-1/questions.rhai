now("2027-01-04 07:00");

let s = scenario("Lathe down");
s.down("Lathe", now(), "6h");

let s = scenario("Rush order");
s.add_job(#{ name: "RUSH", due: "2027-01-05 12:00", weight: 5, operations: [#{ on: #{ "Oven": 45 } }] });
