//! Revises the matches of classes, each of which was found on its own, by looking at them together.

use moconv_parser::{NamePath, Symbol};
use rustc_hash::FxHashMap;

use super::class_match::{ClassMatch, Matching};
use super::doubt::Doubt;
use super::evidence::ReloadReason;
use super::similarity::can_replace;
use crate::inventory::ClassEntry;

/// A claim on a successor is in doubt if the overlap of the code is this much lower than for another claim.
const CLEARLY_LESS_OVERLAP: f64 = 0.25;
/// A class whose code has fewer features than this adds next to nothing to its base class.
const TRIVIAL_CODE: usize = 12;

pub(super) fn revise(matching: &mut Matching<'_>, evidence: &ReloadReason<'_>) {
    let old = matching.old;
    doubt_weaker_claims(matching);
    for class in old.own_classes() {
        if let Some(found) = match_by_recommendation_or_base(matching, class) {
            matching.set(class, found);
        }
    }
    // In reverse order, a package comes after the packages that it holds.
    for package in old.own_classes().rev().filter(|class| class.interface.is_package()) {
        move_package_after_its_classes(matching, evidence, package);
    }
}

/// An old class that was matched with a new class of another name.
struct Claim<'a> {
    class: &'a ClassEntry,
    code_overlap: f64,
}

/// Where several old classes claim one successor, those that share much less code with it become uncertain.
fn doubt_weaker_claims(matching: &mut Matching<'_>) {
    let mut claims_by_successor: FxHashMap<&NamePath, Vec<Claim<'_>>> = FxHashMap::default();
    for class in matching.old.own_classes().filter(|class| !class.interface.is_package()) {
        let Some(successor) = matching.moved_to(class.path()).and_then(|new| matching.new.class(new)) else { continue };
        if successor.name() != class.name() {
            let code_overlap = class.code.overlap(&successor.code).unwrap_or(1.0);
            claims_by_successor.entry(successor.path()).or_default().push(Claim { class, code_overlap });
        }
    }
    for (successor, claims) in claims_by_successor {
        let Some(best) = claims.iter().max_by(|a, b| a.code_overlap.total_cmp(&b.code_overlap)) else { continue };
        for claim in &claims {
            if best.code_overlap - claim.code_overlap > CLEARLY_LESS_OVERLAP {
                let doubt = Doubt::RivalPredecessor(best.class.path().clone());
                matching.set(claim.class, ClassMatch::Uncertain(successor.clone(), doubt));
            }
        }
    }
}

/// A better match for a class that says what to use instead, or that was little more than a name for its base class.
fn match_by_recommendation_or_base(matching: &Matching<'_>, class: &ClassEntry) -> Option<ClassMatch> {
    let current = matching.of(class.path())?;
    if matches!(current, ClassMatch::FollowsParent(_)) || !matching.old.parent(class)?.interface.is_package() {
        return None;
    }
    if let [recommended] = class.recommended.as_slice()
        && let Some(successor) = successor_of_other(matching, class, recommended)
    {
        // A copy in a companion library is kept for compatibility. It converts more models than the recommended class.
        let has_copy = matches!(current, ClassMatch::Moved(copy) if copy.head() != successor.head());
        return if has_copy { None } else { Some(ClassMatch::Moved(successor)) };
    }
    if matches!(current, ClassMatch::Moved(_)) {
        return None;
    }
    let successor = successor_of_other(matching, class, base_with_all_members(matching, class)?)?;
    if class.is_alias || class.code.count() < TRIVIAL_CODE {
        Some(ClassMatch::Moved(successor))
    } else if matches!(current, ClassMatch::Removed) {
        Some(ClassMatch::Uncertain(successor, Doubt::OnlyBaseClass))
    } else {
        None
    }
}

/// The successor of the old class `other`, if it can take the place of `class` too.
fn successor_of_other(matching: &Matching<'_>, class: &ClassEntry, other: &NamePath) -> Option<NamePath> {
    let successor = matching.new.class(&matching.new_name(other))?;
    let gains_first_members = class.interface.members.is_empty() && !successor.interface.members.is_empty();
    if can_replace(class, successor) && !gains_first_members { Some(successor.path().clone()) } else { None }
}

/// The base class to which `class` adds no member.
fn base_with_all_members<'c>(matching: &Matching<'_>, class: &'c ClassEntry) -> Option<&'c NamePath> {
    let member_count = class.interface.members.len();
    // For a class without members, a base class that is only an icon would count too.
    if class.is_example || (member_count == 0 && !class.is_alias) {
        return None;
    }
    let has_all_members = |base: &ClassEntry| base.interface.members.len() == member_count;
    class.bases.iter().find(|base| matching.old.class(base).is_some_and(has_all_members))
}

/// A class that has certainly moved.
struct Move<'a> {
    class: &'a ClassEntry,
    target: NamePath,
}

/// A package without a certain match goes where most of its classes have gone, if that package is new. One rule for
/// the package then replaces the rules for those classes.
fn move_package_after_its_classes(matching: &mut Matching<'_>, evidence: &ReloadReason<'_>, package: &ClassEntry) {
    if !matches!(matching.of(package.path()), Some(ClassMatch::Removed | ClassMatch::Uncertain(..))) {
        return;
    }
    let children: Vec<&ClassEntry> = matching.old.children(package).filter(|child| !child.is_protected).collect();
    let mut moves = Vec::new();
    for &class in &children {
        if let Some(target) = matching.moved_to(class.path()) {
            moves.push(Move { class, target: target.clone() });
        }
    }
    let moves_into = |package: &[Symbol]| moves.iter().filter(|moved| moved.target.parent() == package).count();
    let destinations = moves.iter().filter_map(|moved| matching.new.class(moved.target.parent()));
    let Some(destination) = destinations.max_by_key(|destination| moves_into(destination.path())) else { return };

    let larger_size = children.len().max(matching.new.children(destination).count());
    if evidence.existed_before(destination) || 2 * moves_into(destination.path()) <= larger_size {
        return;
    }
    matching.set(package, ClassMatch::Moved(destination.path().clone()));
    for Move { class, target } in moves {
        if target == destination.path().child(class.name()) {
            matching.set(class, ClassMatch::FollowsParent(target));
        }
    }
}
