//! A metric: the cost of energy, with a dearer part of the day and machines that draw power idle.

fn params() {
    #{
        power: [10.0],       // kW at work: one for all machines, or one for each
        idle_power: [3.0],   // kW at other times from a machine's first start to its last end
        price: 1.0,          // of a kWh
        peak_price: 2.0,     // of a kWh at the peak
        peak_from: 8.0,      // the hour of the day at which the peak begins
        peak_hours: 12.0,    // and how long it lasts
        hour: 1.0,           // the time units in an hour, if the shop has no `start` date
    }
}

fn measure(schedule, p) {
    let is_dated = schedule.first_hour != ();
    let hour = if is_dated { schedule.hour } else { p.hour };
    let lead = (schedule.first_hour ?? 0) - p.peak_from;

    // In hours since a peak began.
    let start = schedule.start / hour + lead;
    let end = schedule.end / hour + lead;
    let free = start - schedule.gap / hour;

    let paid = tariff(end, p);
    let switched_on = paid - tariff(free, p);
    // An operation that pauses works for only a share of its time.
    let share = schedule.duration / max(schedule.end - schedule.start, 1e-9);
    let working = share * (paid - tariff(start, p));

    let idle = schedule.by_machine(p.idle_power) * (switched_on - working);
    sum(schedule.by_machine(p.power) * working + idle)
}

/// What one kW has cost by each of these hours.
fn tariff(hours, p) {
    let days = floor(hours / 24);
    let at_peak = days * p.peak_hours + min(hours - 24 * days, p.peak_hours);
    p.price * hours + (p.peak_price - p.price) * at_peak
}
