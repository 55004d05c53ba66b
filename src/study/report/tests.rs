use std::fs;
use std::process::Command;

use super::StudyReport;
use crate::report::ReportMedium;
use crate::study::analysis::tests::{ladder, snapshot};
use crate::study::analysis::{AnalysisOptions, StudyAnalysis};

const AWKWARD: [&str; 3] = [r#"a "b" $c_d 5% \e|<i>&'"#, "=1+1", "[*~^#{`--旋盤 Ø"];

fn report(names: [&str; 3], shops: u32) -> StudyReport {
    let [a, b, c] = names;
    let mut study = snapshot(&[
        (a, ladder(shops, 6, 40)),
        (b, ladder(shops, 6, 43)),
        (c, ladder(shops, 6, 50)),
    ]);
    if names == AWKWARD {
        study.rows.iter_mut().filter(|row| row.shop == "s1").for_each(|row| row.shop = c.into());
        (study.description.shops[0], study.description.name) = (c.into(), a.into());
    }
    StudyReport::Comparison(Box::new(
        StudyAnalysis::of(&study, &AnalysisOptions::default()).unwrap(),
    ))
}

#[test]
fn the_terminal_shows_tables_plots_and_the_verdict() {
    let lines = report(["tabu", "aco", "pso"], 2).lines(80);
    assert!(lines.iter().all(|line| line.width() <= 80));
    insta::assert_snapshot!(String::from_iter(lines.iter().map(|line| format!("{line}\n"))));
}

#[test]
fn a_terminal_of_any_width_gets_a_report() {
    let report = report(AWKWARD, 2);
    (0..24).for_each(|width| assert!(report.lines(width).len() > 20));
}

#[test]
fn names_stay_text_in_every_form() {
    let report = report(AWKWARD, 2);
    let has = |text: &str, part: &str| assert!(text.contains(part), "no {part} in\n{text}");
    has(&report.document(ReportMedium::Print).markdown(), r#"| a "b" \$c\_d 5% \\e\|\<i\>\&' |"#);
    has(
        &report.document(ReportMedium::Print).latex(),
        r"a \textquotedbl{}b\textquotedbl{} \$c\_d 5\% \textbackslash{}e\textbar{}\textless{}i\textgreater{}\&",
    );
    has(
        &report.document(ReportMedium::Print).latex(),
        r"{}[*\textasciitilde{}\textasciicircum{}\#\{\textasciigrave{}-{}-旋盤",
    );
    has(&report.document(ReportMedium::Html).html(), r"a &quot;b&quot; $c_d 5% \e|&lt;i&gt;&amp;'");
    assert!(!report.document(ReportMedium::Html).html().contains("<i>"));

    let csv = report.csv();
    let lines = csv::Reader::from_reader(csv.as_bytes()).into_records();
    let configs = Vec::from_iter(lines.take(3).map(|line| line.unwrap()[1].to_owned()));
    assert_eq!(configs, [AWKWARD[0], "'=1+1", AWKWARD[2]]);
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_compiles() {
    let folder = tempfile::tempdir().unwrap();
    // Enough shops for short tables and long ones.
    fs::write(
        folder.path().join("report.tex"),
        report(AWKWARD, 12).document(ReportMedium::Print).latex(),
    )
    .unwrap();
    let mut pdflatex = Command::new("pdflatex");
    pdflatex.args(["-halt-on-error", "-interaction=nonstopmode", "report.tex"]);
    let output = pdflatex.current_dir(folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}
