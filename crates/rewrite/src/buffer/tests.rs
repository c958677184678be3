use std::ops::Range;

use moconv_parser::{Tree, byte_range};
use moconv_source::{InvalidEdit, apply_edits};

use super::EditBuffer;

const TEXT: &str = "abc, def";

/// [`TEXT`] after these replacements, which are made in the given order.
fn replace(replacements: &[(Range<usize>, &str)]) -> Result<String, InvalidEdit> {
    let tree = Tree::default();
    let mut buffer = EditBuffer::new(&tree, TEXT);
    for (range, text) in replacements {
        buffer.replace(byte_range(range.clone()), (*text).to_owned());
    }
    apply_edits(TEXT, &buffer.finish())
}

#[test]
fn outer_edit_wins_in_either_order() {
    assert_eq!(replace(&[(1..2, "x"), (0..3, "y")]).unwrap(), "y, def");
    assert_eq!(replace(&[(0..3, "y"), (1..2, "x")]).unwrap(), "y, def");
}

#[test]
fn insertions_at_the_ends_of_an_edit_stay_in_their_order() {
    assert_eq!(replace(&[(3..3, "1"), (3..3, "2"), (0..0, "0"), (0..3, "y")]).unwrap(), "0y12, def");
}

#[test]
fn removals_that_share_a_separator_are_joined() {
    assert_eq!(replace(&[(0..5, ""), (3..7, "")]).unwrap(), "f");
}

#[test]
fn partial_overlap_is_an_error_in_either_order() {
    let error = Err(InvalidEdit::Overlaps(byte_range(1..3)));
    assert_eq!(replace(&[(0..2, "x"), (1..3, "y")]), error);
    assert_eq!(replace(&[(1..3, "y"), (0..2, "x")]), error);
}

#[test]
fn partial_overlap_is_an_error_even_if_a_larger_edit_covers_it() {
    assert_eq!(replace(&[(0..2, "x"), (1..3, "y"), (0..8, "z")]), Err(InvalidEdit::Overlaps(byte_range(1..3))));
}

#[test]
fn partial_overlap_is_an_error_even_if_one_edit_changes_nothing() {
    assert_eq!(replace(&[(0..2, "ab"), (1..3, "y")]), Err(InvalidEdit::Overlaps(byte_range(1..3))));
}
