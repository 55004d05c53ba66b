//! Holm's correction for many tests at once.

/// The p-values raised so that the chance of any false finding among them stays within the level.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut adjusted = vec![0.0; p_values.len()];
    let mut highest = 0.0_f64;
    for (place, index) in order.into_iter().enumerate() {
        highest = highest.max((p_values.len() - place) as f64 * p_values[index]);
        adjusted[index] = highest.min(1.0);
    }
    adjusted
}
