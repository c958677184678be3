//! Decides whether moconv's diagnostics agree with what the simulations show.

use anyhow::Result;

use super::conversion::Diagnostic;
use super::models::Expected;
use super::results::Outcome;

/// The findings that `--keep-defaults` must fix.
const FIXED_BY_OLD_DEFAULTS: [&str; 2] = ["other-default", "disabled-connector"];

/// Each variant holds the reason, in words.
pub(super) enum Verdict {
    Passed(String),
    Failed(String),
}

/// Judges one model by the diagnostics in its own file.
///
/// `with_old_defaults` gives the outcome of a conversion with `--keep-defaults`. It is called only when it is needed.
pub(super) fn judge(
    expected: &Expected,
    outcome: &Outcome,
    diagnostics: &[&Diagnostic],
    with_old_defaults: impl FnOnce() -> Result<Outcome>,
) -> Result<Verdict> {
    let Expected::Reported(code) = expected else {
        return Ok(judge_control(outcome, diagnostics));
    };
    if *outcome == Outcome::Same {
        return Ok(Verdict::Failed(format!("it {outcome}, but it must differ to be a test of `{code}`")));
    }
    if !diagnostics.iter().any(|diagnostic| diagnostic.code == *code) {
        return Ok(Verdict::Failed(format!("it {outcome}, and moconv does not report `{code}`")));
    }
    let reported = format!("it {outcome}, and moconv reports `{code}`");
    if !FIXED_BY_OLD_DEFAULTS.contains(&code.as_str()) {
        return Ok(Verdict::Passed(reported));
    }
    Ok(match with_old_defaults()? {
        Outcome::Same => Verdict::Passed(format!("{reported}. With --keep-defaults, it simulates the same")),
        other => Verdict::Failed(format!("{reported}. But with --keep-defaults, it {other}")),
    })
}

/// Judges a model that must keep its result.
fn judge_control(outcome: &Outcome, diagnostics: &[&Diagnostic]) -> Verdict {
    if *outcome != Outcome::Same {
        return Verdict::Failed(format!("it {outcome}, but it must simulate the same"));
    }
    match diagnostics.iter().find(|diagnostic| diagnostic.severity == "error") {
        Some(error) => Verdict::Failed(format!("it {outcome}, but moconv reports the error `{}`", error.code)),
        None => Verdict::Passed(format!("it {outcome}")),
    }
}

#[cfg(test)]
mod tests {
    use anyhow::Context;

    use super::*;

    /// A diagnostic is written as `SEVERITY CODE`. The test fails if `kept` is needed and is `None`.
    fn passes(expected: &Expected, outcome: &Outcome, diagnostic: Option<&str>, kept: Option<Outcome>) -> bool {
        let diagnostic = diagnostic.map(|text| {
            let (severity, code) = text.split_once(' ').unwrap();
            Diagnostic { code: code.to_owned(), severity: severity.to_owned(), place: None }
        });
        let diagnostics: Vec<&Diagnostic> = diagnostic.iter().collect();
        let verdict = judge(expected, outcome, &diagnostics, || kept.context("a second conversion was not expected"));
        matches!(verdict.unwrap(), Verdict::Passed(_))
    }

    fn reported(code: &str) -> Expected {
        Expected::Reported(code.to_owned())
    }

    fn differs() -> Outcome {
        Outcome::Differs(vec!["y".to_owned()])
    }

    fn breaks() -> Outcome {
        Outcome::Breaks("no result".to_owned())
    }

    #[test]
    fn a_changed_model_needs_the_expected_code() {
        for outcome in [differs(), breaks()] {
            assert!(passes(&reported("other-equations"), &outcome, Some("note other-equations"), None));
            assert!(!passes(&reported("other-equations"), &outcome, Some("error other-unit"), None));
            assert!(!passes(&reported("other-equations"), &outcome, None, None));
        }
    }

    #[test]
    fn a_model_that_must_differ_fails_if_it_stays_the_same() {
        assert!(!passes(&reported("other-unit"), &Outcome::Same, Some("error other-unit"), None));
    }

    #[test]
    fn a_control_may_have_a_note_but_no_error() {
        assert!(passes(&Expected::Same, &Outcome::Same, None, None));
        assert!(passes(&Expected::Same, &Outcome::Same, Some("note other-equations"), None));
        assert!(!passes(&Expected::Same, &Outcome::Same, Some("error other-unit"), None));
    }

    #[test]
    fn a_control_that_changes_fails_even_with_a_diagnostic() {
        assert!(!passes(&Expected::Same, &differs(), None, None));
        assert!(!passes(&Expected::Same, &breaks(), Some("error other-unit"), None));
    }

    #[test]
    fn the_old_defaults_must_restore_the_old_result() {
        for code in ["other-default", "disabled-connector"] {
            let error = format!("error {code}");
            assert!(passes(&reported(code), &differs(), Some(&error), Some(Outcome::Same)));
            assert!(!passes(&reported(code), &differs(), Some(&error), Some(differs())));
            assert!(!passes(&reported(code), &differs(), Some(&error), Some(breaks())));
        }
    }
}
