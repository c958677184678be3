//! What `lint` can find, as data. `wording` turns it into diagnostics.

use moconv_parser::{NamePath, Symbol, TextRange};
use moconv_rules::{IrregularForm, Rule, Version};

pub(super) struct Problem {
    pub(super) kind: ProblemKind,
    /// The call in the script, or the entry of the annotation.
    pub(super) range: TextRange,
    /// An earlier call or entry that this one repeats or contradicts.
    pub(super) earlier: Option<TextRange>,
    /// Rules to write instead. They are not a part of the kind, because they differ for each class of a call.
    pub(super) replacement: Vec<Rule>,
}

impl Problem {
    pub(super) fn new(kind: ProblemKind, range: TextRange) -> Self {
        Self { kind, range, earlier: None, replacement: Vec::new() }
    }

    pub(super) fn with_earlier(self, earlier: Option<TextRange>) -> Self {
        Self { earlier, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum ProblemKind {
    // In a script.
    /// An error of the parser or of the reader of rules, with its message.
    InvalidCall(String),
    Nonstandard(NonstandardForm),
    DuplicateRule {
        class: NamePath,
    },
    ConflictingRules {
        class: NamePath,
    },
    SameName,
    UnsupportedModifiers,
    UnsupportedNames,

    // In the lists of `convertModifiers`.
    ValuelessModifier,
    FixedValue {
        old: NamePath,
        new: NamePath,
    },
    ModifierSetTwice(NamePath),
    UnknownPlaceholder(NamePath),
    PlaceholderWithoutDefault(NamePath),

    // In what a rule converts to.
    UnknownLibrary(Symbol),
    ProtectedTarget {
        class: NamePath,
        target: NamePath,
    },
    MissingTarget {
        class: NamePath,
        target: NamePath,
    },

    // In the `conversion` annotation.
    /// An error of the reader of annotations, with its message.
    InvalidEntry(String),
    NoVersion,
    RepeatedVersion(Version),
    VersionNotOlder {
        version: Version,
        current: Version,
    },
    DeadEnd {
        end: Version,
        current: Version,
    },
    OmittedTo {
        intended: Version,
        current: Version,
    },
}

/// A form that moconv accepts and the specification does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NonstandardForm {
    /// `clear` or `convertClear()`.
    Clear(Symbol),
    EmptyArray,
    EmptyElementName,
    SubscriptInElementName,
    ConnectCondition,
    EquationModifier,
    ModifierPrefix,
    /// The name of a rule as it is written, such as `ConvertClass`.
    LetterCase(Symbol),
    Annotation(IrregularForm),
}
