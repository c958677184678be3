//! Decides for each old class what it has become.
//!
//! Classes are matched from the top of the library downwards, because the match of a package says where to expect
//! its classes. This is done in two rounds. The first round shows the second how the library's own code has followed
//! each move.

use moconv_parser::{Flags, NamePath};
use rayon::prelude::*;

use super::candidates::CandidateIndex;
use super::class_match::{ClassMatch, Matching};
use super::class_score::ClassScorer;
use super::doubt::Doubt;
use super::evidence::ReloadReason;
use super::revision::revise;
use super::similarity::class_similarity;
use crate::inventory::{ClassEntry, Inventory};

/// A candidate with a lower score is no match at all.
const POSSIBLE_SCORE: f64 = 0.36;
/// A match is certain if it has this score, and [`CERTAIN_LEAD`] over the next candidate.
const CERTAIN_SCORE: f64 = 0.62;
const CERTAIN_LEAD: f64 = 0.08;
/// A class at the expected place that is more similar than this is accepted without a search for others.
const IN_PLACE_SIMILARITY: f64 = 0.3;
/// A class elsewhere must be more similar than this to win against the class at the expected place.
const SET_ASIDE_SIMILARITY: f64 = 0.75;
/// For a class with no more members than this, it does not matter how many of them the successor has.
const FEW_MEMBERS: usize = 4;

pub(crate) fn match_classes<'a>(old: &'a Inventory, new: &'a Inventory) -> Matching<'a> {
    let index = CandidateIndex::new(old, new);
    let first_round = match_all(old, new, &index, &ReloadReason::gather(Matching::empty(old, new)));
    let evidence = ReloadReason::gather(first_round);
    let mut matching = match_all(old, new, &index, &evidence);
    revise(&mut matching, &evidence);
    matching
}

fn match_all<'a>(
    old: &'a Inventory,
    new: &'a Inventory,
    index: &CandidateIndex<'a>,
    evidence: &ReloadReason<'a>,
) -> Matching<'a> {
    let mut matching = Matching::empty(old, new);
    let deepest = old.own_classes().map(|class| class.path().len()).max().unwrap_or(0);
    for depth in 1..=deepest {
        let level: Vec<&ClassEntry> = old.own_classes().filter(|class| class.path().len() == depth).collect();
        let matcher = Matcher { matching: &matching, index, evidence };
        let matches: Vec<ClassMatch> = level.par_iter().map(|class| matcher.match_class(class)).collect();
        for (class, found) in level.into_iter().zip(matches) {
            matching.set(class, found);
        }
    }
    matching
}

struct Matcher<'m> {
    /// The matches of all classes that are less deeply nested than those in work.
    matching: &'m Matching<'m>,
    index: &'m CandidateIndex<'m>,
    evidence: &'m ReloadReason<'m>,
}

#[derive(Clone, Copy)]
struct Candidate<'a> {
    class: &'a ClassEntry,
    score: f64,
}

impl<'m> Matcher<'m> {
    fn match_class(&self, class: &ClassEntry) -> ClassMatch {
        let is_library = class.path().len() == 1;
        let expected = if is_library {
            self.matching.new.library_name().into()
        } else {
            self.matching.new_name(class.path().parent()).child(class.name())
        };
        if is_library && expected != *class.path() {
            return ClassMatch::Moved(expected);
        }
        if class.is_protected {
            return ClassMatch::FollowsParent(expected);
        }
        let Some(in_place) = self.matching.new.resolve(&expected) else { return self.search(class, &expected) };
        match self.set_aside_copy(class, in_place, &expected) {
            Some(copy) => ClassMatch::Moved(copy.path().clone()),
            None => ClassMatch::FollowsParent(expected),
        }
    }

    /// A library sometimes moves a class aside, and gives its name to a new class with other parameters. This
    /// returns the moved class in that case.
    fn set_aside_copy(&self, class: &ClassEntry, in_place: &ClassEntry, expected: &NamePath) -> Option<&'m ClassEntry> {
        if class.interface.is_package() || self.is_local_alias(class) {
            return None;
        }
        let similarity_in_place = class_similarity(class, in_place);
        if similarity_in_place > IN_PLACE_SIMILARITY && has_all_parameters(class, in_place) {
            return None;
        }
        let best = *self.rank(class, expected).first()?;
        let copy = best.class;
        let is_copy = best.score >= POSSIBLE_SCORE
            && !self.evidence.existed_before(copy)
            && copy.path().head() == class.path().head()
            && copy.name() == class.name()
            && class_similarity(class, copy) > similarity_in_place.max(SET_ASIDE_SIMILARITY)
            && has_all_parameters(class, copy);
        if is_copy { Some(copy) } else { None }
    }

    /// Matches a class for which the new version has nothing at the expected place.
    fn search(&self, class: &ClassEntry, expected: &NamePath) -> ClassMatch {
        let mut ranked = self.rank(class, expected);
        if self.is_local_alias(class) {
            ranked.retain(|candidate| candidate.class.path().parent() == expected.parent());
        }
        let Some(&best) = ranked.first().filter(|best| best.score >= POSSIBLE_SCORE) else {
            return ClassMatch::Removed;
        };
        let successor = best.class.path().clone();
        match self.doubt(class, best, ranked.get(1).copied()) {
            Some(doubt) => ClassMatch::Uncertain(successor, doubt),
            None => ClassMatch::Moved(successor),
        }
    }

    fn doubt(&self, class: &ClassEntry, best: Candidate<'_>, second: Option<Candidate<'_>>) -> Option<Doubt> {
        if best.score < CERTAIN_SCORE {
            return Some(Doubt::low_similarity(class_similarity(class, best.class)));
        }
        if class.is_example && self.matching.old.declares(best.class.path()) {
            return Some(Doubt::SuccessorIsNotNew);
        }
        if let Some(second) = second
            && best.score - second.score < CERTAIN_LEAD
        {
            return Some(Doubt::RivalSuccessor(second.class.path().clone()));
        }
        let members = &class.interface.members;
        let kept = members.iter().filter(|member| best.class.interface.may_have(member.name)).count();
        if members.len() > FEW_MEMBERS && 2 * kept < members.len() {
            return Some(Doubt::FewMembersKept);
        }
        None
    }

    /// Whether the class is like `Medium` in `model Pipe package Medium = Water; end Pipe`. Such a class is a part of
    /// its model, so it can be renamed but does not move.
    fn is_local_alias(&self, class: &ClassEntry) -> bool {
        class.is_alias && self.matching.old.parent(class).is_some_and(|parent| !parent.interface.is_package())
    }

    /// The candidates, the best first.
    fn rank(&self, class: &ClassEntry, expected: &NamePath) -> Vec<Candidate<'m>> {
        let scorer = ClassScorer { new: self.matching.new, evidence: self.evidence, class, expected };
        let candidates = self.index.candidates(class, expected, self.evidence);
        let mut ranked: Vec<Candidate<'m>> =
            candidates.map(|candidate| Candidate { class: candidate, score: scorer.score(candidate) }).collect();
        ranked.sort_by(|first, second| second.score.total_cmp(&first.score));
        ranked
    }
}

fn has_all_parameters(old: &ClassEntry, new: &ClassEntry) -> bool {
    let mut parameters = old.interface.members.iter().filter(|member| member.is(Flags::PARAMETER));
    parameters.all(|parameter| new.interface.may_have(parameter.name))
}
