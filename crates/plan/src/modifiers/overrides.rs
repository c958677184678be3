//! Warns where a rule merges two elements that the model sets at different levels. Only the outer value is left.
//!
//! ```modelica
//! model Rig  Lib.Force push(lineWidth=0.3);  end Rig;
//! model Small  extends Rig(push(arrowWidth=0.1));  end Small;  // The rule turns `arrowWidth` into `lineWidth`.
//! ```

use moconv_source::source_of;

use super::level::Level;
use crate::base_rules::new_name_by;
use crate::element_rules::names_element;
use crate::output::Output;
use crate::problem::Problem;

pub(super) fn report(level: &Level<'_, '_>, output: &mut Output) {
    let context = level.context;
    for rule in level.all_rules() {
        for (old, new) in new_name_by(&rule.action).filter(|(old, new)| old != new) {
            for (outer, inner) in [(old, new), (new, old)] {
                let Some(entry) = level.entries_for(&[outer]).find(|entry| entry.value().is_some()) else { continue };
                // If only the new version has the name, the modifier with it is converted already.
                let had_both =
                    context.resolver.member(level.class.view(), new).found().is_some_and(|it| !it.is_fallback);
                if had_both
                    && !level.all_rules().any(|rule| names_element(rule, &[new]))
                    && level.entries_for(&[inner]).next().is_none()
                    && let Some(lost) = level.inner_modifier(&[inner])
                {
                    let value = source_of(context.db, lost.definition, lost.value.id()).to_owned();
                    let class = lost.definition.path_in_file(context.db);
                    output.report(Problem::OverridesInnerValue { outer, inner, value, class }, entry.span(), &[rule]);
                }
            }
        }
    }
}
