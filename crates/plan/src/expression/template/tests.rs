use crate::testing::convert;

/// The rule's `expression` with `value` in place of `%x%`.
fn fill(expression: &str, value: &str) -> String {
    let rules = format!(r#"convertModifiers("Lib.C", {{"x"}}, {{"y={expression}"}});"#);
    convert(&rules, &format!("Lib.C c(x={value});")).replace("Lib.C c(y=", "").replace(");", "")
}

#[test]
fn value_gets_parentheses_where_precedence_needs_them() {
    assert_eq!(fill("2*%x%", "a+b"), "2*(a+b)");
    assert_eq!(fill("1-%x%", "a-b"), "1-(a-b)");
    assert_eq!(fill("1/%x%", "a*b"), "1/(a*b)");
    assert_eq!(fill("%x%^2", "a^b"), "(a^b)^2");
    assert_eq!(fill("not %x%", "a or b"), "not (a or b)");
    assert_eq!(fill("%x%+1", "if a then b else c"), "(if a then b else c)+1");
}

#[test]
fn value_gets_no_needless_parentheses() {
    assert_eq!(fill("%x%+1", "a-b"), "a-b+1");
    assert_eq!(fill("1+%x%", "a*b"), "1+a*b");
    assert_eq!(fill("abs(%x%)", "a+b"), "abs(a+b)");
    assert_eq!(fill("p and %x%", "a and b"), "p and a and b");
}

#[test]
fn sign_can_start_a_product_but_cannot_follow_an_operator() {
    assert_eq!(fill("%x%*2", "-a"), "-a*2");
    assert_eq!(fill("2*%x%", "-a"), "2*(-a)");
    assert_eq!(fill("-%x%", "-a"), "-(-a)");
    assert_eq!(fill("%x%^2", "-a"), "(-a)^2");
}

#[test]
fn placeholder_can_be_the_start_of_a_name() {
    assert_eq!(fill("%x%[1]", "a.b"), "a.b[1]");
    assert_eq!(fill("%x%[1]", "2*a"), "(2*a)[1]");
}

#[test]
fn code_of_the_rule_is_copied_as_it_is_written() {
    assert_eq!(fill("( %x% ) * 1", "2"), "( 2 ) * 1");
    assert_eq!(fill("f(x=%x%, k={%x%, 0})", "a"), "f(x=a, k={a, 0})");
}
