//! Which machine would it pay most to have twice?
//! This one runs on any shop.

// Scenarios that the script leaves unsolved are solved side by side when it ends. Their costs in
// the comparison are what each machine would save.
for machine in control().machines {
    scenario(`Second ${machine}`).copy_machine(machine, `${machine} (new)`);
}
