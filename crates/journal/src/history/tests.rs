use insta::assert_snapshot;
use moconv_files::Memory;

use super::*;

const SCRIPT: ScriptToApply<'static> = ScriptToApply { fingerprint: "script", guard: UsesGuard::Absent };
const OTHER_SCRIPT: ScriptToApply<'static> = ScriptToApply { fingerprint: "other script", guard: UsesGuard::Absent };

/// The folder `/top` in memory, with a file `a`. Plain words stand for the fingerprints.
struct Folder(Memory);

impl Folder {
    fn new() -> Self {
        let memory = Memory::default();
        memory.insert("/top/a", "");
        Self(memory)
    }

    /// A run has applied `script` to `a` with the rule `rule`, and has changed its text from `old` to `new`.
    fn converted(raised: Option<&str>) -> Self {
        let folder = Self::new();
        folder.record(&conversion("script", "old", "new", raised));
        folder
    }

    fn histories(&self) -> Histories {
        Histories::read(&self.0, &["/top".into()]).unwrap()
    }

    fn record(&self, run: &RunChanges) {
        for file in self.histories().updated(Path::new("/top"), run, |_| true) {
            self.0.insert(file.path, file.after.unwrap());
        }
    }

    fn stored(&self) -> String {
        String::from_utf8(self.0.read(Path::new("/top/.moconv/ledger.json")).unwrap()).unwrap()
    }

    fn status(&self, name: &str, text: &str, script: ScriptToApply<'_>, rule: &str) -> HistoryStatus {
        self.histories().status(&self.0, &Path::new("/top").join(name), text, script, &[rule.to_owned()])
    }
}

fn conversion(script: &str, before: &str, after: &str, raised: Option<&str>) -> RunChanges {
    let applied = vec![AppliedScript::new(script.into(), before.into(), raised.map(Into::into), vec!["rule".into()])];
    let file = ConvertedFile { path: "/top/a".into(), before: before.into(), after: after.into(), applied };
    RunChanges { converted: vec![file], skipped: Vec::new() }
}

fn skipping(version: &str) -> RunChanges {
    let file = SkippedFile { path: "/top/a".into(), versions: [("Lib".to_owned(), version.to_owned())].into() };
    RunChanges { converted: Vec::new(), skipped: vec![file] }
}

#[test]
fn the_history_file_has_format_1() {
    let folder = Folder::converted(Some("2"));
    folder.record(&conversion("other script", "new", "newer", None));
    assert_snapshot!(folder.stored(), @r#"{"format":1,"files":{"a":{"text":"newer","applied":[{"script":"script","before":"old","guarded":true,"raised":"2","rules":["rule"]},{"script":"other script","before":"new","guarded":false,"rules":["rule"]}]}},"skipped":{}}"#);
}

#[test]
fn a_run_that_changes_nothing_writes_no_history() {
    assert_eq!(Folder::new().histories().updated(Path::new("/top"), &RunChanges::default(), |_| true), []);
}

#[test]
fn a_file_is_converted_as_long_as_it_has_the_text_that_the_script_left() {
    let folder = Folder::converted(None);
    assert_eq!(folder.status("a", "new", SCRIPT, "rule"), HistoryStatus::Converted);
    assert_eq!(folder.status("a", "edited", SCRIPT, "rule"), HistoryStatus::EditedSince);
    assert_eq!(folder.status("a", "old", SCRIPT, "rule"), HistoryStatus::Unconverted);
}

#[test]
fn another_script_is_held_back_only_if_it_repeats_a_rule() {
    let folder = Folder::converted(None);
    assert_eq!(folder.status("a", "new", OTHER_SCRIPT, "rule"), HistoryStatus::EditedSince);
    assert_eq!(folder.status("a", "new", OTHER_SCRIPT, "other rule"), HistoryStatus::Unconverted);
}

#[test]
fn a_moved_file_is_recognized_by_its_text() {
    assert_eq!(Folder::converted(None).status("moved", "new", SCRIPT, "rule"), HistoryStatus::Converted);
}

#[test]
fn an_unknown_file_may_be_a_recorded_one_that_is_gone() {
    let folder = Folder::converted(None);
    assert_eq!(folder.status("b", "edited", SCRIPT, "rule"), HistoryStatus::Unconverted);
    folder.0.remove(Path::new("/top/a"));
    assert_eq!(folder.status("b", "edited", SCRIPT, "rule"), HistoryStatus::PerhapsMoved);
    assert_eq!(folder.status("b", "edited", SCRIPT, "other rule"), HistoryStatus::Unconverted);
}

#[test]
fn an_edited_file_is_converted_again_if_uses_is_back_at_the_old_version() {
    let script = ScriptToApply { guard: UsesGuard::Present { has_reached: &|_| false }, ..SCRIPT };
    assert_eq!(Folder::converted(Some("2")).status("a", "edited", script, "rule"), HistoryStatus::Unconverted);
    assert_eq!(Folder::converted(None).status("a", "edited", script, "rule"), HistoryStatus::EditedSince);
}

#[test]
fn a_later_step_may_have_the_same_rules_as_an_earlier_one() {
    let script = ScriptToApply { guard: UsesGuard::Present { has_reached: &|version| version == "2" }, ..SCRIPT };
    assert_eq!(Folder::converted(Some("2")).status("a", "new", script, "rule"), HistoryStatus::Unconverted);
    assert_eq!(Folder::converted(Some("3")).status("a", "new", script, "rule"), HistoryStatus::Converted);
}

#[test]
fn the_files_of_a_script_exclude_those_that_were_put_back() {
    let folder = Folder::converted(None);
    let histories = folder.histories();
    assert_eq!(histories.converted_by(&folder.0, SCRIPT, |_| "new".into()), [Path::new("/top/a")]);
    assert!(histories.converted_by(&folder.0, SCRIPT, |_| "old".into()).is_empty());
    assert!(histories.converted_by(&folder.0, OTHER_SCRIPT, |_| "new".into()).is_empty());
}

#[test]
fn a_skipped_file_keeps_its_first_version_until_a_run_no_longer_skips_it() {
    let folder = Folder::new();
    folder.record(&skipping("1"));
    folder.record(&skipping("2"));
    assert_snapshot!(folder.stored(), @r#"{"format":1,"files":{},"skipped":{"a":{"Lib":"1"}}}"#);
    assert!(folder.histories().was_skipped(Path::new("/top/a")));

    folder.record(&RunChanges::default());
    assert!(!folder.histories().was_skipped(Path::new("/top/a")));
}

#[test]
fn a_skipped_file_that_is_gone_gets_a_warning_with_its_versions() {
    let folder = Folder::new();
    folder.record(&skipping("1"));
    let warnings = folder.histories().lost_skipped(|_| true);
    assert_eq!(warnings[0].severity, Severity::Warning);
    assert_snapshot!(warnings[0].help[0], @"if it has a new name, convert it with `moconv convert FILE --from Lib=1`");
}

#[test]
fn a_damaged_history_stops_the_run() {
    let folder = Folder::new();
    folder.0.insert("/top/.moconv/ledger.json", "{");
    assert_eq!(Histories::read(&folder.0, &["/top".into()]).err().unwrap()[0].code, Code::BadRecord);
}
