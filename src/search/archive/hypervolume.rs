//! How much a set of points dominates.

use super::dominance::covers;
use crate::search::StopSignal;

/// The volume between the points and `reference`, which has as many criteria as each of them.
///
/// The time grows steeply with the criteria; after an interrupt the result means nothing.
pub fn hypervolume(mut points: Vec<Vec<f64>>, reference: &[f64], interrupt: &StopSignal) -> f64 {
    points.retain(|point| point.iter().zip(reference).all(|(value, bound)| value < bound));
    volume(points, reference, interrupt)
}

/// Sweeps along the last criterion. From where a point enters, it adds to the cross-section what
/// the earlier points leave of its box.
fn volume(points: Vec<Vec<f64>>, reference: &[f64], interrupt: &StopSignal) -> f64 {
    let Some((&bound, inner)) = reference.split_last() else {
        return f64::from(!points.is_empty());
    };
    let (points, last) = (undominated(points, interrupt), inner.len());
    let mut total = 0.0;
    for (index, point) in points.iter().enumerate() {
        if last > 1 && interrupt.is_due() {
            break;
        }
        let shared = |other: &Vec<f64>| (0..last).map(|k| point[k].max(other[k])).collect();
        // On a line, the point before covers all that the earlier ones do.
        let earlier = &points[if last == 1 { index.saturating_sub(1) } else { 0 }..index];
        let covered = volume(earlier.iter().map(shared).collect(), inner, interrupt);
        let own: f64 = inner.iter().zip(point).map(|(bound, value)| bound - value).product();
        total += (own - covered) * (bound - point[last]);
    }
    total
}

/// Each once, in order of the last criterion.
fn undominated(mut points: Vec<Vec<f64>>, interrupt: &StopSignal) -> Vec<Vec<f64>> {
    points.sort_by(|a, b| {
        let mut orders = a.iter().zip(b).rev().map(|(a, b)| a.total_cmp(b));
        orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    let mut kept: Vec<Vec<f64>> = Vec::new();
    for (done, point) in points.into_iter().enumerate() {
        if done % 1_024 == 1_023 && interrupt.is_due() {
            break;
        }
        if !kept.iter().rev().any(|other| covers(other, &point)) {
            kept.push(point);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Forty points near a plane, with many ties, repeats and values on or beyond 8.
    fn cloud(criteria: usize) -> Vec<Vec<f64>> {
        let mut state = criteria;
        let point = |_| {
            let mut values = Vec::from_iter((0..criteria).map(|_| {
                state = (state * 75 + 74) % 65_537;
                state % 9
            }));
            let (last, others) = values.split_last_mut().unwrap();
            *last = *last / 3 + (9 * others.len() / 2).saturating_sub(others.iter().sum());
            values.into_iter().map(|value| value as f64).collect()
        };
        (0..40).map(point).collect()
    }

    #[test]
    fn it_gives_the_values_of_moocore_0_3_2() {
        let volume =
            |criteria| hypervolume(cloud(criteria), &vec![8.0; criteria], &StopSignal::default());
        assert_eq!([2, 3, 4, 5, 6].map(volume), [54.0, 264.0, 1148.0, 3373.0, 13584.0]);
    }

    #[test]
    fn one_criterion_gives_a_length_and_no_point_nothing() {
        let length = |points| hypervolume(points, &[8.0], &StopSignal::default());
        assert_eq!(length(vec![vec![5.0], vec![3.0], vec![9.0]]), 5.0);
        assert_eq!(length(vec![]), 0.0);
    }
}
