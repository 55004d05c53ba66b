use crate::support::Sandbox;

#[test]
fn a_flow_shop_passes_through_every_format_that_holds_it() {
    let sandbox = Sandbox::new();
    let original = "3\n2\n2 1\n4 7\n5 8.5\n6 9\n";
    sandbox.write("a.txt", original);
    for [from, to] in ["a.txt", "a.toml", "a.fjs", "a.json", "a.hfs"].array_windows() {
        sandbox.swarmshop(&["convert", from, to]).exits(0);
    }
    assert_eq!(sandbox.read("a.hfs"), original);
    assert_eq!(sandbox.read_json("a.json")["jobs"][1]["operations"][1]["on"]["M3"], 8.5);
}

#[test]
fn a_format_without_room_names_what_it_would_lose() {
    let sandbox = Sandbox::new();
    for (shop, output, lost) in [
        (
            "machine-shop",
            "a.fjs",
            "calendars, setups, releases, due dates, weights, assembly, waits",
        ),
        ("sample", "a.jsp", "choice of machines"),
        ("job-shop", "a.hfs", "routes"),
        ("sample", "a.doc", "cannot tell the format"),
    ] {
        sandbox.swarmshop(&["convert", shop, output]).exits(2).notes(lost);
        assert!(!sandbox.path(output).exists());
    }
}

#[test]
fn the_input_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fjs", "1 1\n1 1 1 5");
    sandbox.swarmshop(&["convert", "a.fjs", "./a.fjs"]).exits(2).notes("is an input");
    assert_eq!(sandbox.read("a.fjs"), "1 1\n1 1 1 5");
}
