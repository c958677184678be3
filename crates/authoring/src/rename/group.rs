//! Follows the ties from the declaration that the user renames, and gives all declarations that must follow it.

use moconv_diagnostics::{Code, Diagnostic, Location, Severity};
use moconv_driver::LoadedPackage;
use moconv_parser::NamePath;
use moconv_resolve::Member;
use moconv_source::{Db, TextVersion};
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::NameChange;
use super::refusal::Refusal;
use super::ties::{Declarer, Place, Reason, Tie, Ties, find_ties};

pub(super) struct Group {
    /// The classes that declare the element. The one that the user has named comes first.
    pub(super) declarers: Vec<NamePath>,
    /// The classes that declare or inherit it, and then the buses that have it without a declaration.
    pub(super) holders: Vec<NamePath>,
    /// See [`super::change::Accepted::other_places`].
    pub(super) other_places: Vec<Place>,
    pub(super) notes: Vec<Diagnostic>,
}

/// `member` is what the old name denotes, or `None` for a signal that its bus does not declare.
///
/// Fails if a declaration would have to follow and cannot.
pub(super) fn find_group(
    library: &LoadedPackage,
    member: Option<Member<'_>>,
    change: &NameChange,
) -> Result<Group, Refusal> {
    let name = change.old.leaf();
    let Ties { ties, holders } = find_ties(library, member, change);
    let mut by_declarer: FxHashMap<&Declarer, Vec<usize>> = FxHashMap::default();
    for (position, tie) in ties.iter().enumerate() {
        tie.declarers.iter().for_each(|declarer| by_declarer.entry(declarer).or_default().push(position));
    }

    let start = Declarer { class: change.old.parent().into(), is_foreign: false };
    let mut declarers = vec![&start];
    let mut reached = FxHashSet::from_iter([&start]);
    let mut followed = FxHashSet::default();
    let mut group = Group { declarers: Vec::new(), holders: Vec::new(), other_places: Vec::new(), notes: Vec::new() };
    let mut buses = Vec::new();
    while let Some(&current) = declarers.get(group.declarers.len()) {
        group.declarers.push(current.class.clone());
        for &position in by_declarer.get(current).into_iter().flatten().filter(|&&it| followed.insert(it)) {
            let Tie { declarers: others, reason, place } = &ties[position];
            match reason {
                Reason::NewSignal => {
                    return Err(Refusal::SignalTaken(change.new.leaf(), location(library, *place).into()));
                }
                Reason::UnseenConnector => {
                    return Err(Refusal::ConnectedToUnseen(change.old.clone(), location(library, *place).into()));
                }
                Reason::UnseenElement => group.notes.push(unseen_warning(current, location(library, *place))),
                Reason::Signal(bus) => buses.extend(bus),
                _ => {}
            }
            if matches!(reason, Reason::Signal(_) | Reason::UndeclaredUse | Reason::DefaultName) {
                group.other_places.push(*place);
            }
            for other in others.iter().filter(|&other| reached.insert(other)) {
                let why = explanation(reason, &current.class, &other.class);
                let (other_name, place) = (other.class.child(name), location(library, *place));
                if other.is_foreign || change.is_move() {
                    let (is_move, place) = (change.is_move(), Box::new(place));
                    return Err(Refusal::MustMatch { old: change.old.clone(), other: other_name, why, place, is_move });
                }
                let message = format!("`{other_name}` is renamed too, because {why}");
                group.notes.push(Diagnostic::new(Code::RenamedTogether, message).about(other_name).at(place));
                declarers.push(other);
            }
        }
    }
    let inheriting = holders.iter().filter(|(_, declarer)| reached.contains(declarer)).map(|(class, _)| class);
    let own_buses = buses.into_iter().filter(|bus| bus.head() == library.name());
    let mut seen = FxHashSet::default();
    group.holders =
        group.declarers.iter().chain(inheriting).chain(own_buses).filter(|&it| seen.insert(it)).cloned().collect();
    Ok(group)
}

fn explanation(reason: &Reason, first: &NamePath, second: &NamePath) -> String {
    match reason {
        Reason::Inheritance => format!("this class has the element both from `{first}` and from `{second}`"),
        Reason::Redeclaration | Reason::UnseenElement => {
            format!("`{first}` and `{second}` must match for this redeclaration")
        }
        Reason::Connection | Reason::UnseenConnector => format!("this connection joins `{first}` with `{second}`"),
        Reason::Assignment => format!("this value makes `{first}` and `{second}` need the same members"),
        Reason::InnerOuter | Reason::DefaultName => {
            format!("`{first}` and `{second}` are matched through `inner` and `outer` elements")
        }
        Reason::Use | Reason::UndeclaredUse => {
            format!("this name can be that of `{first}` or that of `{second}`")
        }
        Reason::Signal(_) | Reason::NewSignal => format!("this bus is joined with `{first}` and with `{second}`"),
    }
}

fn unseen_warning(declarer: &Declarer, place: Location) -> Diagnostic {
    let message =
        format!("`{}` replaces an element that was not found, and that may need the old name", declarer.class);
    let warning = Diagnostic::new(Code::LibraryNotFound, message).with_severity(Severity::Warning).at(place);
    warning.help("run `moconv undo`, and rename again with the libraries given by -L")
}

fn location(library: &LoadedPackage, place: Place) -> Location {
    let db = &library.db;
    db.files().text(db, place.file, TextVersion::STORED).location(db, place.range)
}
