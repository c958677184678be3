//! Compares the values of constants. An equation that names a constant stays the same when that gets another value.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::Class;

use crate::changed_code::{ChangedCode, Changes, CodeKind};
use crate::evaluate::{Evaluator, Open};
use crate::instance::InstanceId;
use crate::pair::{Both, ClassPair};
use crate::relevance::is_for_animation;
use crate::spelling::ValueCode;
use crate::term::{Head, Term};
use crate::versions::Versions;

/// Whether a constant has another value in the new version. `old` is the class that has it.
///
/// The limits of a tool's numbers, such as `eps`, count only in a divisor. Elsewhere they hardly move a result.
pub fn changed_constant<'db>(
    versions: &Versions<'db>,
    old: Class<'db>,
    path: &[Symbol],
    is_in_divisor: bool,
) -> Option<ChangedCode> {
    let new_name = versions.renames.class(&old.path(versions.old_db).child(*path.first()?));
    let new = versions.new.in_libraries(new_name.parent()).class().found()?;
    let mut pair = ClassPair::new(versions, old, new, Open::Nothing);
    (pair.old.reads_tool_constants, pair.new.reads_tool_constants) = (is_in_divisor, is_in_divisor);
    let (old_package, new_package) = (pair.old.instances.package(old.view()), pair.new.instances.package(new.view()));
    let old_constant = pair.old.instances.descendant(old_package, path)?;
    let new_constant = pair.new.instances.descendant(new_package, &pair.old.instances[old_constant].path.clone())?;
    other_constant(&mut pair, Both { old: old_constant, new: new_constant })
}

/// Compares the values of the constants that both versions read under one name.
pub(crate) fn compare_constants<'db>(pair: &mut ClassPair<'_, 'db>, changes: &mut Changes<'_, 'db>) {
    let distinct = |constants: &[InstanceId<'db>]| {
        let mut seen = rustc_hash::FxHashSet::default();
        constants.iter().copied().filter(|&it| seen.insert(it)).collect::<Vec<_>>()
    };
    let (old_constants, mut new_constants) = (distinct(&pair.old.constants), distinct(&pair.new.constants));
    pair.set_open(Open::Nothing);
    for old in old_constants {
        let (path, owner) = (&pair.old.instances[old].path, pair.old.instances[old].owner);
        let owner = owner.and_then(|owner| pair.versions.successor(owner)).map(|owner| owner.path(pair.new.db));
        let candidates = || new_constants.iter().enumerate().filter(|&(_, &new)| pair.new.instances[new].path == *path);
        let has_owner = |&(_, &new): &(usize, &InstanceId<'db>)| {
            pair.new.instances[new].owner.map(|it| it.path(pair.new.db)) == owner
        };
        let Some((position, _)) = candidates().find(has_owner).or_else(|| candidates().next()) else { continue };
        let new = new_constants.remove(position);
        if let Some(change) = other_constant(pair, Both { old, new }) {
            changes.add_constant(change);
        }
    }
}

fn other_constant<'db>(pair: &mut ClassPair<'_, 'db>, constant: Both<'db>) -> Option<ChangedCode> {
    let (old_value, new_value) = (pair.old.value(constant.old), pair.new.value(constant.new));
    let mut differences = Vec::new();
    find_differences(pair.new.instances.own_path(constant.new).to_string(), &old_value, &new_value, &mut differences);
    if differences.is_empty() || is_for_animation(&pair.new, constant.new) {
        return None;
    }
    let (old_name, name) = (full_name(&mut pair.old, constant.old)?, full_name(&mut pair.new, constant.new)?);
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for (part, old_value, new_value) in differences {
        old.push(format!("{part} = {};", code(&mut pair.old, constant.old, old_value)));
        new.push(format!("{part} = {};", code(&mut pair.new, constant.new, new_value)));
    }
    Some(ChangedCode { name, old_name, kind: CodeKind::Constant, old, new })
}

/// Lists the parts of a value that differ, each with its name. Names and descriptions are not compared.
fn find_differences<'t>(name: String, old: &'t Term, new: &'t Term, found: &mut Vec<(String, &'t Term, &'t Term)>) {
    let is_record = |term: &Term| term.parts_of(Head::Record).is_some();
    let is_unknown = |term: &Term| matches!(term, Term::Name(_) | Term::Element(_) | Term::String(_));
    match (old, new) {
        _ if old.is_same(new) || is_unknown(old) || is_unknown(new) => {}
        (Term::Apply(Head::Record, old), Term::Apply(Head::Record, new)) => {
            for field in old.iter() {
                if let Term::Apply(head @ Head::Named(part), old) = field
                    && let Some(new) = new.iter().find_map(|other| other.parts_of(*head))
                {
                    find_differences(format!("{name}.{part}"), &old[0], &new[0], found);
                }
            }
        }
        (Term::Apply(Head::Array, old), Term::Apply(Head::Array, new))
            if old.len() == new.len() && old.iter().all(|entry| is_record(entry) || is_unknown(entry)) =>
        {
            for (position, (old, new)) in old.iter().zip(new.iter()).enumerate() {
                find_differences(format!("{name}[{}]", position + 1), old, new, found);
            }
        }
        _ => found.push((name, old, new)),
    }
}

/// The constant that holds an instance, in the class that gives it its value.
fn full_name<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> Option<NamePath> {
    let instances = &mut evaluator.instances;
    let constant = instances.with_parents(id).filter(|&it| instances[it].parent.is_some()).last()?;
    let owner = instances.binding(constant).map(|(layer, _)| layer.place.class).or(instances[constant].owner)?;
    Some(owner.path(instances.db).child(instances[constant].name))
}

/// The value if it can be written, and else the code that gives the constant its value.
fn code<'db>(evaluator: &mut Evaluator<'_, 'db>, constant: InstanceId<'db>, value: &Term) -> String {
    let written = ValueCode::of(value, Some(&NamePath::default())).map(|code| code.spelled(&NamePath::default(), ""));
    let declared = evaluator.instances.binding(constant).map(|(layer, it)| layer.place.text(evaluator.db, it.node()));
    written.or(declared.map(str::to_owned)).unwrap_or_default()
}
