//! The reasons to refuse a rename, and their words.

use std::io;
use std::path::PathBuf;

use moconv_diagnostics::{Code, Diagnostic, Failure, Location, Message, message};
use moconv_files::{Encoding, UnfitName};
use moconv_parser::{NamePath, Symbol};

pub(super) enum Refusal {
    // The request makes no sense.
    PartOfLibrary(Symbol),
    NotAName(String),
    NotFound(NamePath),
    TopLevel(NamePath),
    /// An earlier line has given the first name the second one.
    RenamedBefore(NamePath, NamePath),
    DeclaredInBase {
        old: NamePath,
        base: NamePath,
    },
    OnlyClassesMove(NamePath),
    BadDestination {
        old: NamePath,
        destination: NamePath,
    },

    // The library would mean something else.
    NameTaken(NamePath),
    ReservedName(Symbol),
    HidesBuiltin {
        name: Symbol,
        user: NamePath,
    },
    FoundByName {
        old: NamePath,
        reason: FoundByName,
    },
    Keyword(String),
    /// `other` would have to follow, for the reason `why`, which `place` shows.
    MustMatch {
        old: NamePath,
        other: NamePath,
        why: String,
        place: Box<Location>,
        is_move: bool,
    },
    ConnectedToUnseen(NamePath, Box<Location>),
    /// A bus already has a signal with the new name.
    SignalTaken(Symbol, Box<Location>),
    /// This `inner` or `outer` element already has the new name.
    InstanceTaken(NamePath),
    /// `old` uses a member of its package that the package `derived` can modify.
    UsesModifiable {
        old: NamePath,
        used: NamePath,
        derived: NamePath,
    },
    /// The diagnostics for those names come before this one.
    NamesWouldBreak,

    // The result cannot be stored.
    BadFileName(Symbol, UnfitName),
    /// A script or an image that is named after the class cannot get this name.
    BadCompanionName(PathBuf, UnfitName),
    FolderIntoFile {
        old: NamePath,
        destination: NamePath,
    },
    CannotLeaveClass(NamePath),
    FileExists(PathBuf),
    SymbolicLink(PathBuf),
    /// A pipe, a socket or a device.
    SpecialFile(PathBuf),
    HiddenState(PathBuf),
    OnlyLetterCase,
    ScriptElsewhere(PathBuf),
    Unreadable(PathBuf, io::Error),
    Unencodable(PathBuf, Encoding),
}

/// Why the language itself depends on a name, and not only the references to it.
pub(super) enum FoundByName {
    ExternalObject,
    Operator,
    ConstructorInput,
    ExternalFunction,
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        let mut diagnostic = Diagnostic::new(Code::CannotRename, refusal.message());
        if let Some(help) = refusal.help() {
            diagnostic = diagnostic.help(help);
        }
        if let Refusal::MustMatch { place, .. }
        | Refusal::SignalTaken(_, place)
        | Refusal::ConnectedToUnseen(_, place) = refusal
        {
            diagnostic = diagnostic.at(*place);
        }
        diagnostic.into()
    }
}

impl Refusal {
    fn message(&self) -> Message {
        let text = match self {
            Self::PartOfLibrary(library) => format!("only a part of {library} is given"),
            Self::NotAName(text) => format!("`{text}` is not a Modelica name"),
            Self::NotFound(old) => format!("there is no `{old}`"),
            Self::TopLevel(old) => format!("`{old}` is the library itself, so it can be renamed but not moved"),
            Self::RenamedBefore(old, new) => format!("an earlier line has already renamed `{old}` to `{new}`"),
            Self::DeclaredInBase { old, base } => format!("`{old}` is declared in `{base}`"),
            Self::OnlyClassesMove(old) => format!("`{old}` is not a class, so it can be renamed but not moved"),
            Self::BadDestination { old, destination } => {
                format!("`{destination}` is not a class of the library that can hold `{old}`")
            }

            Self::NameTaken(existing) => format!("the name is taken: `{existing}` already exists"),
            Self::ReservedName(name) => format!("the name is taken: `{name}` belongs to the language"),
            Self::HidesBuiltin { name, user } => format!("the name is taken: `{user}` uses the built-in `{name}`"),
            Self::FoundByName { old, reason } => format!("`{old}` cannot be renamed: {}", reason.explanation()),
            Self::Keyword(word) => format!("`{word}` is a keyword of Modelica, so it cannot be a name"),
            Self::MustMatch { old, other, why, is_move: true, .. } => {
                format!("`{old}` cannot leave its class, which must match the one that has `{other}`: {why}")
            }
            Self::MustMatch { old, other, why, is_move: false, .. } => {
                format!("`{old}` must keep the same name as `{other}`, which is in another library: {why}")
            }
            Self::ConnectedToUnseen(old, _) => {
                format!("`{old}` must keep the same name as in the other connector here, whose class was not found")
            }
            Self::SignalTaken(name, _) => format!("the name is taken: a joined bus already has a signal `{name}`"),
            Self::InstanceTaken(other) => {
                format!("the name is taken: `{other}` is `inner` or `outer` too, and the two could find each other")
            }
            Self::UsesModifiable { old, used, derived } => {
                format!("`{old}` cannot leave its package: it uses `{used}`, which `{derived}` inherits and may modify")
            }
            Self::NamesWouldBreak => "after the rename these names would not resolve, so nothing is changed".to_owned(),

            Self::BadFileName(name, reason) => {
                format!("a class in a file of its own cannot have the name {name}: {}", why_unfit(*reason))
            }
            Self::BadCompanionName(path, reason) => {
                return message!["`", path, "` cannot get the new name of its class: ", why_unfit(*reason)];
            }
            Self::FolderIntoFile { old, destination } => {
                format!("`{old}` is stored as a folder, and `{destination}` is not")
            }
            Self::CannotLeaveClass(old) => {
                format!("`{old}` is protected or has a prefix such as `replaceable`, so it cannot leave its class")
            }
            Self::FileExists(path) => {
                return message![
                    "the name is taken: `",
                    path,
                    "` already exists, and Windows and macOS ignore letter case"
                ];
            }
            Self::SymbolicLink(path) => return message!["`", path, "` is a symbolic link, which a rename cannot move"],
            Self::SpecialFile(path) => {
                return message!["`", path, "` is not a regular file, so a rename cannot move it"];
            }
            Self::HiddenState(path) => {
                return message![
                    "`",
                    path,
                    "` belongs to the folder that would move, and a rename moves no hidden folder and no `.git`"
                ];
            }
            Self::OnlyLetterCase => {
                "file names that differ only in letter case are the same on Windows and macOS".to_owned()
            }
            Self::ScriptElsewhere(path) => {
                return message![
                    "the `conversion` annotation names `",
                    path,
                    "`, which lies outside the folder that holds the library"
                ];
            }
            Self::Unreadable(path, error) => return message!["cannot read `", path, format!("`: {error}")],
            Self::Unencodable(path, encoding) => {
                let encoding = encoding.name();
                return message![
                    "`",
                    path,
                    format!("` is encoded as {encoding}, which lacks a character of the new text")
                ];
            }
        };
        text.into()
    }

    fn help(&self) -> Option<&'static str> {
        match self {
            Self::PartOfLibrary(_) => Some("give the whole library"),
            Self::DeclaredInBase { .. } => Some("rename it there"),
            Self::FoundByName { reason: FoundByName::ConstructorInput, .. } => Some("rename both by hand"),
            Self::FoundByName { reason: FoundByName::ExternalFunction, .. } => {
                Some("first write out the call after `external`")
            }
            Self::BadFileName(..) | Self::BadCompanionName(..) | Self::Keyword(_) => Some("choose another name"),
            Self::MustMatch { is_move: false, .. } => Some("if that library is yours too, give it with --also"),
            Self::ConnectedToUnseen(..) => Some("if that class is yours, give its library with --also"),
            Self::OnlyLetterCase => Some("rename it to a third name first"),
            Self::ScriptElsewhere(_) => Some("if the rules belong there, give that file with --script"),
            Self::SymbolicLink(_) => Some("move it by hand"),
            Self::SpecialFile(_) | Self::HiddenState(_) => {
                Some("move it out of the folder, rename, and put it into the new folder")
            }
            _ => None,
        }
    }
}

fn why_unfit(reason: UnfitName) -> &'static str {
    match reason {
        UnfitName::Quoted => "it is quoted",
        UnfitName::TooLong => "it is too long",
        UnfitName::Device => "Windows reserves it for a device",
        UnfitName::PackageFile => "Windows and macOS would take the file for that of the package",
    }
}

impl FoundByName {
    fn explanation(&self) -> &'static str {
        match self {
            Self::ExternalObject => "an external object needs a function of that name",
            Self::Operator => "an operator is found by its name",
            Self::ConstructorInput => "the inputs of the record's 'constructor' are named like its elements",
            Self::ExternalFunction => "its name is also the name of the external function",
        }
    }
}
