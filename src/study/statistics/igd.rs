//! The inverted generational distance IGD+ of Ishibuchi and others (2015).

use super::mean;

/// The mean distance from a point of `reference` to the region that `front` dominates.
pub fn igd_plus(front: &[Vec<f64>], reference: &[Vec<f64>]) -> f64 {
    mean(reference.iter().map(|wanted| {
        let shortfall = |point: &Vec<f64>| {
            let excesses = point.iter().zip(wanted).map(|(has, wants)| (has - wants).max(0.0));
            excesses.map(|excess| excess * excess).sum::<f64>().sqrt()
        };
        front.iter().map(shortfall).fold(f64::INFINITY, f64::min)
    }))
}
