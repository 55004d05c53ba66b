//! Ten scenarios that suit any shop of five machines or more.

fn scenarios() {
    now(time("4h"));
    let machines = control().machines;
    let all = [];
    for machine in machines.extract(0, 5) {
        let down = scenario(`${machine} down`);
        down.down(machine, now(), "6h");
        let copied = scenario(`Second ${machine}`);
        copied.copy_machine(machine, `${machine} (new)`);
        all += [down, copied];
    }
    all
}
