use crate::testing::convert;

/// The rule's `expression` with `value` in place of `%x%`, after simplification.
fn simplify(expression: &str, value: &str) -> String {
    let rules = format!(r#"convertModifiers("Lib.C", {{"x"}}, {{"y={expression}"}}, true);"#);
    convert(&rules, &format!("Lib.C c(x={value});")).replace("Lib.C c(y=", "").replace(");", "")
}

#[test]
fn exact_arithmetic_is_done() {
    assert_eq!(simplify("%x%*1000", "2.7"), "2700.0");
    assert_eq!(simplify("-(%x%-3)", "1"), "2");
    assert_eq!(simplify("1/%x%", "4"), "0.25");
}

#[test]
fn nothing_is_rounded() {
    assert_eq!(simplify("1/%x%", "3"), "1/3");
    assert_eq!(simplify("1/%x%", "0"), "1/0");
}

#[test]
fn neutral_operands_are_dropped() {
    assert_eq!(simplify("1*%x%+0", "a"), "a");
    assert_eq!(simplify("0+%x%*1", "a"), "a");
    assert_eq!(simplify("0-%x%", "a"), "0-a");
    assert_eq!(simplify("2*(%x%+0)", "a+b"), "2*(a+b)");
}

#[test]
fn logical_operators_need_only_one_known_operand() {
    assert_eq!(simplify("%x% and p", "true"), "p");
    assert_eq!(simplify("p and %x%", "false"), "false");
    assert_eq!(simplify("p or not %x%", "false"), "true");
}

#[test]
fn literals_are_compared() {
    assert_eq!(simplify("%x% >= 2", "2.0"), "true");
    assert_eq!(simplify("%x% <> true", "false"), "true");
    assert_eq!(simplify("%x% == Lib.Init.A", "Lib.Init.B"), "false");
    assert_eq!(simplify("%x% == Lib.Init.A", "Lib.Other.A"), "Lib.Other.A == Lib.Init.A");
}

#[test]
fn branches_with_known_conditions_are_decided() {
    assert_eq!(simplify("if %x% then 1 else 2", "false"), "2");
    assert_eq!(simplify("if p then 1 elseif %x% then 2 else 3", "true"), "if p then 1 else 2");
    assert_eq!(simplify("if %x% then 1 elseif p then 2 else 3", "false"), "if p then 2 else 3");
}
