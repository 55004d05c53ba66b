//! Orthogonal arrays: in any two columns, every pair of levels is equally frequent.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum OrthogonalArray {
    L9,
    L18,
    L27,
}

/// Taguchi's L18. Only the first column has two levels.
const L18: [[usize; 8]; 18] = [
    [0, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 1, 1, 1, 1, 1, 1],
    [0, 0, 2, 2, 2, 2, 2, 2],
    [0, 1, 0, 0, 1, 1, 2, 2],
    [0, 1, 1, 1, 2, 2, 0, 0],
    [0, 1, 2, 2, 0, 0, 1, 1],
    [0, 2, 0, 1, 0, 2, 1, 2],
    [0, 2, 1, 2, 1, 0, 2, 0],
    [0, 2, 2, 0, 2, 1, 0, 1],
    [1, 0, 0, 2, 2, 1, 1, 0],
    [1, 0, 1, 0, 0, 2, 2, 1],
    [1, 0, 2, 1, 1, 0, 0, 2],
    [1, 1, 0, 1, 2, 0, 2, 1],
    [1, 1, 1, 2, 0, 1, 0, 2],
    [1, 1, 2, 0, 1, 2, 1, 0],
    [1, 2, 0, 2, 1, 2, 0, 1],
    [1, 2, 1, 0, 2, 0, 1, 2],
    [1, 2, 2, 1, 0, 1, 2, 0],
];

/// A column of the others weighs the ternary digits of the row's number, modulo 3.
const L9_WEIGHTS: [[usize; 2]; 4] = [[1, 0], [0, 1], [1, 1], [2, 1]];
/// Taguchi's columns 1, 2, 5 and 9 come first: none of them is an interaction of two others.
#[rustfmt::skip]
const L27_WEIGHTS: [[usize; 3]; 13] = [
    [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1], [2, 1, 1], [1, 2, 1], [2, 2, 1],
    [1, 1, 0], [2, 1, 0], [1, 0, 1], [2, 0, 1], [0, 1, 1], [0, 2, 1],
];

impl OrthogonalArray {
    pub const ALL: [Self; 3] = [Self::L9, Self::L18, Self::L27];

    pub fn name(self) -> String {
        format!("{self:?}")
    }

    /// For each row, the level of each factor; none if the array has too few columns. The factors
    /// have two or three `levels`, and one of two takes its first in place of a third.
    pub fn rows(self, levels: &[usize]) -> Option<Vec<Vec<usize>>> {
        let mut columns = Vec::from_iter(0..levels.len());
        let rows = match self {
            Self::L9 => weighed(&L9_WEIGHTS),
            Self::L27 => weighed(&L27_WEIGHTS),
            Self::L18 => {
                let binary = levels.iter().position(|&count| count == 2).unwrap_or(levels.len());
                columns[..binary].iter_mut().for_each(|column| *column += 1);
                columns.iter_mut().skip(binary).take(1).for_each(|column| *column = 0);
                L18.map(Vec::from).into()
            }
        };
        let assigned = |row: &Vec<usize>| {
            columns
                .iter()
                .zip(levels)
                .map(|(&column, count)| Some(row.get(column)? % count))
                .collect()
        };
        rows.iter().map(assigned).collect()
    }
}

fn weighed<const DIGITS: usize>(columns: &[[usize; DIGITS]]) -> Vec<Vec<usize>> {
    let level = |row: usize, weights: &[usize; DIGITS]| {
        let digits = (0..).map(|place| row / 3_usize.pow(place) % 3);
        weights.iter().rev().zip(digits).map(|(weight, digit)| weight * digit).sum::<usize>() % 3
    };
    let row = |row| columns.iter().map(|weights| level(row, weights)).collect();
    (0..3_usize.pow(DIGITS as u32)).map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_two_factors_vary_independently() {
        let designs: [(OrthogonalArray, &[usize]); 6] = [
            (OrthogonalArray::L9, &[3; 4]),
            (OrthogonalArray::L9, &[2, 3, 2]),
            (OrthogonalArray::L18, &[3; 7]),
            (OrthogonalArray::L18, &[3, 3, 2, 3, 3, 3, 3, 3]),
            (OrthogonalArray::L18, &[2, 2, 3, 3, 3]),
            (OrthogonalArray::L27, &[3; 13]),
        ];
        for (array, levels) in designs {
            let rows = array.rows(levels).unwrap();
            assert_eq!(format!("L{}", rows.len()), array.name());
            let count = |wanted: &[(usize, usize)]| {
                rows.iter().filter(|row| wanted.iter().all(|&(at, level)| row[at] == level)).count()
            };
            let settings =
                || (0..levels.len()).flat_map(|at| (0..levels[at]).map(move |l| (at, l)));
            for one in settings() {
                assert!(count(&[one]) >= rows.len() / 3);
                for other in settings().filter(|other| other.0 != one.0) {
                    assert_eq!(count(&[one, other]) * rows.len(), count(&[one]) * count(&[other]));
                }
            }
        }
    }

    #[test]
    fn l9_is_the_array_of_the_textbooks() {
        let written = |row: Vec<usize>| row.iter().map(|level| (level + 1).to_string()).collect();
        let rows: Vec<String> =
            OrthogonalArray::L9.rows(&[3; 4]).unwrap().into_iter().map(written).collect();
        assert_eq!(rows, ["1111", "1222", "1333", "2123", "2231", "2312", "3132", "3213", "3321"]);
    }

    #[test]
    fn an_array_refuses_more_factors_than_it_has_columns() {
        for (array, factors) in
            [(OrthogonalArray::L9, 5), (OrthogonalArray::L18, 8), (OrthogonalArray::L27, 14)]
        {
            assert_eq!(array.rows(&vec![3; factors]), None);
        }
    }
}
