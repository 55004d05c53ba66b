use super::*;

fn two_by_three() -> Matrix {
    Matrix::new(3, vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0])
}

fn minus(a: &Matrix, b: &Matrix) -> Matrix {
    a.clone().combine(b.clone(), |a, b| a - b).unwrap()
}

#[test]
fn a_row_or_a_column_stands_for_all() {
    let row = Matrix::new(3, vec![2.0, 4.0, 6.0]).map(|cell| cell / 2.0);
    let column = Matrix::new(1, vec![0.0, 3.0]).map(|cell| cell + 1.0);
    assert_eq!(minus(&row, &two_by_three()).cells(), [0.0, 0.0, 0.0, -3.0, -3.0, -3.0]);
    assert_eq!(minus(&two_by_three(), &column).cells(), [0.0, 1.0, 2.0, 0.0, 1.0, 2.0]);
    assert_eq!(minus(&row, &column).cells(), [0.0, 1.0, 2.0, -3.0, -2.0, -1.0]);
    assert_eq!(minus(&column, &row).cells(), [0.0, -1.0, -2.0, 3.0, 2.0, 1.0]);
}

#[test]
fn other_shapes_and_huge_results_are_refused() {
    let refusal = |a: Matrix, b| a.combine(b, f64::max).unwrap_err().to_string();
    let shape_mismatch = refusal(two_by_three(), Matrix::filled(3, 2, 0.0));
    assert_eq!(shape_mismatch, "cannot combine a 2×3 matrix with a 3×2 one");
    let huge = refusal(Matrix::filled(9_000, 1, 0.0), Matrix::filled(1, 9_000, 0.0));
    assert_eq!(huge, "a 9000×9000 matrix is too large");
}

#[test]
fn an_equation_keeps_the_values_that_its_terms_had() {
    let mut matrix = two_by_three();
    let doubled = matrix.clone().map(|cell| 2.0 * cell);
    matrix.row_mut(0).fill(9.0);
    assert_eq!(doubled.cells(), [2.0, 4.0, 6.0, 8.0, 10.0, 12.0]);
}

#[test]
fn draws_are_the_same_wherever_they_are_used_and_spread_evenly() {
    let draws = Matrix::random(40, 501, &mut RandomStreams::new(1));
    assert_eq!(minus(&draws, &draws), Matrix::filled(40, 501, 0.0));
    assert!(draws.cells().iter().all(|draw| (0.0..1.0).contains(draw)));
    assert!(draws.row_sums().cells().iter().all(|sum| (220.0..280.0).contains(sum)));
    assert!((draws.spread() - (39.0 / 40.0 / 12.0_f64).sqrt()).abs() < 0.005);
}

#[test]
fn a_long_chain_of_terms_neither_overflows_the_stack_nor_doubles_the_work() {
    for is_read in [false, true] {
        let mut matrix = two_by_three();
        for _ in 0..20_000 {
            matrix = matrix.clone().combine(matrix, |a, b| a.max(b) + 1.0).unwrap();
            assert!(!is_read || matrix.cells()[0] > 1.0);
        }
        assert_eq!(matrix, two_by_three().map(|cell| cell + 20_000.0));
    }
}

#[test]
fn matrices_are_cut_joined_and_summed() {
    let matrix = two_by_three();
    assert_eq!(matrix.slice(1..3).cells(), [2.0, 3.0, 5.0, 6.0]);
    assert_eq!(matrix.slice(0..1).beside(&matrix.slice(1..3)).unwrap(), matrix);
    assert_eq!(matrix.row_sums().cells(), [6.0, 15.0]);
    assert_eq!(matrix.column_means().cells(), [2.5, 3.5, 4.5]);
    assert_eq!(matrix.spread(), 1.5);

    let pick = |columns, rows: &[f64]| matrix.pick(&Matrix::new(columns, rows.to_vec()));
    assert_eq!(pick(1, &[1.9, 0.0]).unwrap().cells(), [4.0, 5.0, 6.0, 1.0, 2.0, 3.0]);
    assert_eq!(pick(3, &[1.0, 0.0, 1.0]).unwrap().cells(), [4.0, 2.0, 6.0]);
    assert_eq!(pick(1, &[2.0]).unwrap_err().to_string(), "a 2×3 matrix has no row 2");
}

#[test]
fn an_equation_is_stored_as_its_result() {
    let equation = two_by_three().map(|cell| -cell);
    let stored = serde_json::to_string(&equation).unwrap();
    assert_eq!(stored, r#"{"columns":3,"cells":[-1.0,-2.0,-3.0,-4.0,-5.0,-6.0]}"#);
    assert_eq!(serde_json::from_str::<Matrix>(&stored).unwrap(), equation);
    assert!(serde_json::from_str::<Matrix>(r#"{"columns":0,"cells":[1.0]}"#).is_err());
}
