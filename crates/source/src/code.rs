//! The stable name and the usual severity of each kind of diagnostic. `docs/diagnostics.md` explains them.

use serde::{Deserialize, Serialize};

use crate::diagnostic::Severity;

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity),* }
            }
        }
    };
}

codes! {
    // Input
    Usage "usage" Error,
    Unreadable "unreadable" Error,
    Syntax "syntax" Error,
    MergeConflict "merge-conflict" Error,
    Encrypted "encrypted" Error,
    WrongWithin "wrong-within" Warning,
    Cycle "cycle" Error,
    Limit "limit" Error,
    // Libraries and versions
    NoLibrary "no-library" Error,
    NoVersion "no-version" Error,
    NoPath "no-path" Error,
    BadAnnotation "bad-annotation" Error,
    InferredStep "inferred-step" Note,
    NotAtHand "not-at-hand" Note,
    OldDependency "old-dependency" Warning,
    UsesKept "uses-kept" Note,
    // Rules
    BadScript "bad-script" Error,
    RuleConflict "rule-conflict" Error,
    UnsupportedRule "unsupported-rule" Error,
    ValuelessModifier "valueless-modifier" Warning,
    // Converting
    LibraryMessage "library-message" Error,
    NotLiteral "not-literal" Error,
    MissingValue "missing-value" Error,
    NotConverted "not-converted" Error,
    Deferred "deferred" Error,
    NameCollision "name-collision" Error,
    ExistingModifier "existing-modifier" Warning,
    ChangedMeaning "changed-meaning" Warning,
    // Verifying
    BadResult "bad-result" Error,
    UnresolvedName "unresolved-name" Error,
    AlreadyBroken "already-broken" Warning,
    DeadLink "dead-link" Warning,
    Obsolete "obsolete" Warning,
    // For library authors
    DuplicateRule "duplicate-rule" Warning,
    NonstandardRule "nonstandard-rule" Warning,
    BadPlaceholder "bad-placeholder" Error,
    OmittedTo "omitted-to" Warning,
    MissingTarget "missing-target" Error,
    LostName "lost-name" Error,
    ChangedDefault "changed-default" Warning,
    ChangedInterface "changed-interface" Warning,
    DroppedValue "dropped-value" Warning,
    UnknownLibrary "unknown-library" Warning,
    IdleRule "idle-rule" Warning,
    ExampleChanged "example-changed" Note,
    ProtectedChanged "protected-changed" Note,
    CannotRename "cannot-rename" Error,
    NewScript "new-script" Note,
    // SysML
    BadModel "bad-model" Error,
    ProfileConstraint "profile-constraint" Error,
    NoCounterpart "no-counterpart" Warning,
    // Writing
    AlreadyConverted "already-converted" Note,
    EditedSince "edited-since" Error,
    WriteFailed "write-failed" Error,
    Busy "busy" Error,
    Recovered "recovered" Note,
    BadRecord "bad-record" Error,
}
