//! Small results for the tests of the outputs. The current folder of these tests is `/here`.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix, LineIndex, Location, Relation};
use moconv_driver::{AppliedRule, ChangeRecord, ChangedFile, FileResult, Outcome, Upgraded};
use moconv_plan::ChangeKind;
use text_size::{TextRange, TextSize};

use crate::paths::Paths;

const MODEL: &str = "model M\n  Lib.Pump pump(n=3, sped=2);\nend M;\n";
const RULE: &str = r#"convertElement("Lib.Pump", "n", "speed")"#;

pub(crate) fn paths() -> Paths {
    Paths::below("/here".into())
}

/// The first `word` of the sample model, if that model is stored at `path`.
pub(crate) fn in_model(path: &str, word: &str) -> Location {
    locate(path, MODEL, word)
}

pub(crate) fn in_script() -> Location {
    locate("/here/up.mos", RULE, RULE)
}

fn locate(path: &str, text: &str, word: &str) -> Location {
    let start = TextSize::of(&text[..text.find(word).unwrap()]);
    LineIndex::new(text).location(Path::new(path).into(), TextRange::at(start, TextSize::of(word)))
}

/// An error with a place, a rule, a help and a fix.
pub(crate) fn misspelled_name() -> Diagnostic {
    let location = in_model("/here/M.mo", "sped");
    Diagnostic::new(Code::UnresolvedName, "`Lib.Pump` has no `sped`")
        .at(location.clone())
        .with_related(Relation::Rule, in_script())
        .help("did you mean `speed`?")
        .with_fix(Fix::replace(location, "speed", Applicability::NeedsReview))
}

/// A file in which the modifier `n=3` becomes `new`, `count` times.
pub(crate) fn changed_file(path: &str, kind: ChangeKind, new: &str, count: u32) -> ChangedFile {
    let change = ChangeRecord {
        kind,
        location: in_model(path, "n=3"),
        old: "n=3".to_owned(),
        new: new.to_owned(),
        rule: Some(AppliedRule { text: RULE.to_owned(), location: in_script() }),
    };
    let mut result = FileResult::default();
    result.counts = vec![(kind, count)];
    result.changes = vec![change; count as usize];
    ChangedFile { path: Path::new(path).into(), result: Arc::new(result) }
}

/// An upgrade of three models.
pub(crate) fn outcome(changed_files: Vec<ChangedFile>, diagnostics: Vec<Diagnostic>) -> Outcome {
    let upgrade = Upgraded { library: "Lib".to_owned(), from: "1".to_owned(), to: "2".to_owned(), compared_with: None };
    Outcome { changed_files, diagnostics, upgrades: vec![upgrade], model_files: 3, ..Outcome::default() }
}
