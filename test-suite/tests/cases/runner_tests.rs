//! Tests of the runner itself. They show that each kind of line in a case can make that case fail.

use libtest_mimic::Trial;

use crate::arguments::{self, Libraries};
use crate::case;
use crate::encoding::FileFormat;
use crate::run::run_case;

/// A case that passes and uses every kind of check. The tests below break it in one place at a time.
const CORRECT_CASE: &str = r#"run: convert . --script ../rules.mos
@type = L.«A→B»
--- ../rules.mos
convertClass("L.A", "L.B"); convertMessage("L.Gone", "Use another class.");
=== sample
exit: 1
twice: yes
says: M.MO:2
silent: no such words
silent: nor these
has: **/?.mo L.B a ;
lacks: */*.mo L.A
then: script lint ../rules.mos
--- Folder/M.mo [cp1252 crlf]
model M "20 °C"
  @type a; L.Gone gone;
end M;
"#;

pub(crate) fn all() -> Vec<Trial> {
    let tests: [(&str, fn()); 6] = [
        ("a_correct_case_passes", a_correct_case_passes),
        ("each_wrong_expectation_fails", each_wrong_expectation_fails),
        ("a_second_run_that_changes_a_file_fails", a_second_run_that_changes_a_file_fails),
        ("a_line_that_is_not_understood_is_an_error", a_line_that_is_not_understood_is_an_error),
        ("another_encoding_or_line_end_is_noticed", another_encoding_or_line_end_is_noticed),
        ("quotes_keep_spaces_in_an_argument", quotes_keep_spaces_in_an_argument),
    ];
    let mut trials = Vec::new();
    for (name, test) in tests {
        trials.push(Trial::test(format!("runner::{name}"), move || {
            test();
            Ok(())
        }));
    }
    trials
}

fn parse_and_run(text: &str) -> Result<(), String> {
    run_case(&case::parse(text)?[0], Libraries::StandIns)
}

#[track_caller]
fn assert_fails_after_edit(old: &str, new: &str, expected_message: &str) {
    let Err(message) = parse_and_run(&CORRECT_CASE.replace(old, new)) else {
        panic!("the case still passes with {new:?}");
    };
    assert!(message.contains(expected_message), "{message}");
}

fn a_correct_case_passes() {
    assert_eq!(parse_and_run(CORRECT_CASE), Ok(()));
    assert_eq!(parse_and_run(&CORRECT_CASE.replace("«A→B»", "«A→C¦B»")), Ok(()));
}

fn each_wrong_expectation_fails() {
    assert_fails_after_edit("«A→B»", "«A→C»", "M.mo differs");
    assert_fails_after_edit("«A→B»", "A", "M.mo differs");
    assert_fails_after_edit("exit: 1", "exit: 0 2", "the exit code is 1");
    assert_fails_after_edit("says: M.MO:2", "says: no such words", "does not contain");
    assert_fails_after_edit("silent: no such words", "silent: M.mo:2", "the output contains");
    assert_fails_after_edit("has: **/?.mo L.B", "has: **/?.mo L.A", "no file that matches");
    assert_fails_after_edit("has: **/?.mo", "has: ?.mo", "no file that matches");
    assert_fails_after_edit("lacks: */*.mo L.A", "lacks: */*.mo L.B", "a file that matches");
    assert_fails_after_edit("lint ../rules.mos", "lint nowhere.mos", "exits with 2");
}

fn a_second_run_that_changes_a_file_fails() {
    let case = r#"=== sample
run: convert M.mo --script ../rules.mos --force
twice: yes
--- ../rules.mos
convertModifiers("L.A", {"x"}, {"x=%x%*10"});
--- M.mo
model M L.A a(x=«2→2*10»); end M;
"#;
    assert!(parse_and_run(case).unwrap_err().starts_with("after a second run"));
}

fn a_line_that_is_not_understood_is_an_error() {
    assert_fails_after_edit("says:", "say:", "line 8: unknown setting `say`");
    assert_fails_after_edit("twice:", "twice", "expected a setting");
    assert_fails_after_edit("twice: yes", "twice: true", "expected `yes` or `no`");
    assert_fails_after_edit("exit: 1", "exit: none", "expected an exit code");
    assert_fails_after_edit("cp1252", "cp9999", "unknown file option");
    assert_fails_after_edit("run:", "# run:", "has no `run`");
    assert_fails_after_edit("exit: 1", "=== sample", "two cases are named");
    assert_fails_after_edit("exit: 1", "stand-in: no", "names no library");
}

fn another_encoding_or_line_end_is_noticed() {
    let decode = |options: &str, bytes: &[u8]| FileFormat::parse(options).unwrap().decode(bytes);
    assert_eq!(decode("cp1252 crlf", b"\xb0\r\n").as_deref(), Some("°\n"));
    assert_eq!(decode("cp1252 crlf", b"\xb0\n"), None);
    assert_eq!(decode("utf-8", b"\xb0\n"), None);
    assert_eq!(decode("utf-8-sig", b"x\n"), None);
}

fn quotes_keep_spaces_in_an_argument() {
    let words = arguments::expand(r#"check  "Lib 1" -L 'a "b"'/c"#, Libraries::StandIns).unwrap();
    assert_eq!(words, ["check", "Lib 1", "-L", r#"a "b"/c"#]);
}
