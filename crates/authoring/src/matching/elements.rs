//! Decides what the components and enumeration literals of an old class are called in its successor.
//!
//! Every removed element is scored against every added one. The best pair is matched first, then the best of the
//! remaining pairs, and so on. So no added element is the successor of two.

use moconv_compare::{Interface, Literal, Member, MemberKind};
use moconv_parser::{Flags, NamePath, Symbol};
use rustc_hash::FxHashMap;

use super::class_match::Matching;
use super::doubt::Doubt;
use super::element_score::ElementScorer;

/// A pair with a lower score is no match at all.
const POSSIBLE_SCORE: f64 = 0.46;
/// A match is certain with this score if neither of its elements is in another possible pair.
const CERTAIN_SCORE_WITHOUT_RIVAL: f64 = 0.56;
/// Otherwise it needs this score, and [`CERTAIN_LEAD`] over the best such pair.
const CERTAIN_SCORE: f64 = 0.66;
const CERTAIN_LEAD: f64 = 0.06;

/// Each symbol is the name of the successor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ElementMatch {
    Renamed(Symbol),
    Uncertain(Symbol, Doubt),
    Removed,
}

pub(crate) struct MatchedElement<'c> {
    /// The element of the old class.
    pub(crate) member: &'c Member,
    pub(crate) found: ElementMatch,
}

/// A match for each element of `old` whose name `new` does not have. A protected element is listed only if it is
/// certainly renamed.
pub(crate) fn match_elements<'c>(
    matching: &Matching<'_>,
    old: &'c Interface,
    new: &Interface,
) -> Vec<MatchedElement<'c>> {
    let mut elements = match_by_score(matching, old, new);
    // An element that is renamed in the class that declares it gets the same name in each class that inherits it.
    let mut matches_by_owner: FxHashMap<&NamePath, Vec<MatchedElement<'_>>> = FxHashMap::default();
    for MatchedElement { member, found } in &mut elements {
        if old.declares(member) {
            continue;
        }
        let in_owner = matches_by_owner.entry(&member.owner).or_insert_with(|| match_in_owner(matching, member));
        let same_element = in_owner.iter().find(|other| other.member.name == member.name);
        if let Some(&MatchedElement { found: ElementMatch::Renamed(name), .. }) = same_element
            && new.has_public_or_protected(name)
        {
            *found = ElementMatch::Renamed(name);
        }
    }
    elements
        .retain(|element| !element.member.is(Flags::PROTECTED) || matches!(element.found, ElementMatch::Renamed(_)));
    elements
}

/// The matches in the class that declares `member`.
fn match_in_owner<'a>(matching: &Matching<'a>, member: &Member) -> Vec<MatchedElement<'a>> {
    match (matching.old.class(&member.owner), matching.successor(&member.owner)) {
        (Some(old), Some(new)) => match_by_score(matching, &old.interface, &new.interface),
        _ => Vec::new(),
    }
}

#[derive(Clone, Copy)]
struct Pair<'o, 'n> {
    old: &'o Member,
    new: &'n Member,
    score: f64,
}

impl Pair<'_, '_> {
    fn shares_element_with(&self, other: &Self) -> bool {
        self.old.name == other.old.name || self.new.name == other.new.name
    }
}

fn match_by_score<'c>(matching: &Matching<'_>, old: &'c Interface, new: &Interface) -> Vec<MatchedElement<'c>> {
    let removed = removed_elements(old, new);
    if removed.is_empty() {
        return Vec::new();
    }
    let scorer = ElementScorer { matching, old_class: old, new_class: new };
    let mut pairs = possible_pairs(&scorer, &removed, &added_elements(matching, old, new));
    let mut matched = Vec::new();
    while let Some((&best, others)) = pairs.split_first() {
        let rival = others.iter().find(|other| other.shares_element_with(&best));
        let found = match doubt(&best, rival) {
            Some(doubt) => ElementMatch::Uncertain(best.new.name, doubt),
            None => ElementMatch::Renamed(best.new.name),
        };
        matched.push(MatchedElement { member: best.old, found });
        pairs.retain(|other| !other.shares_element_with(&best));
    }
    for member in removed {
        if matched.iter().all(|element| element.member.name != member.name) {
            matched.push(MatchedElement { member, found: ElementMatch::Removed });
        }
    }
    matched
}

/// A public element that has become protected counts as removed.
fn removed_elements<'c>(old: &'c Interface, new: &Interface) -> Vec<&'c Member> {
    let public = old.members.iter().filter(|member| member.kind != MemberKind::Class && !new.may_have(member.name));
    let protected = old.protected_components.iter().filter(|member| new.lacks(member.name));
    public.chain(protected).collect()
}

/// A variable that has become a connector counts as added, because it is another element under the same name.
fn added_elements<'c>(matching: &Matching<'_>, old: &Interface, new: &'c Interface) -> Vec<&'c Member> {
    let became_connector = |member: &Member| {
        let before = old.member(member.name).and_then(|namesake| matching.old.declaration(namesake));
        before.is_some_and(|before| !before.is_connector)
            && matching.new.declaration(member).is_some_and(|after| after.is_connector)
    };
    let elements =
        new.members.iter().chain(&new.protected_components).filter(|member| member.kind != MemberKind::Class);
    elements.filter(|member| old.lacks(member.name) || became_connector(member)).collect()
}

/// The best pair comes first. Pairs with the same score are in the order of the declarations.
fn possible_pairs<'o, 'n>(
    scorer: &ElementScorer<'_>,
    removed: &[&'o Member],
    added: &[&'n Member],
) -> Vec<Pair<'o, 'n>> {
    let mut pairs = Vec::new();
    for &old in removed {
        for &new in added {
            let score = scorer.score(old, new);
            if score >= POSSIBLE_SCORE {
                pairs.push(Pair { old, new, score });
            }
        }
    }
    pairs.sort_by(|first, second| second.score.total_cmp(&first.score));
    pairs
}

/// `rival` is the best other pair that has one of the two elements.
fn doubt(pair: &Pair<'_, '_>, rival: Option<&Pair<'_, '_>>) -> Option<Doubt> {
    if let Some(old) = pair.old.literal().and_then(Literal::as_number)
        && let Some(new) = pair.new.literal().and_then(Literal::as_number)
        && old != new
    {
        return Some(Doubt::ChangedDefault { old, new });
    }
    let needed_score = if rival.is_some() { CERTAIN_SCORE } else { CERTAIN_SCORE_WITHOUT_RIVAL };
    if pair.score < needed_score {
        return Some(Doubt::low_similarity(pair.score));
    }
    let close_rival = rival.filter(|rival| pair.score - rival.score < CERTAIN_LEAD)?;
    Some(Doubt::RivalElements { old: close_rival.old.name, new: close_rival.new.name })
}
