//! Which diagnostic codes the user has allowed or denied.

use std::collections::BTreeMap;

use moconv_diagnostics::Code;

use crate::spelling::closest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Findings with the code are not reported.
    Allow,
    /// Findings with the code are errors.
    Deny,
}

#[derive(Clone, Debug, Default)]
pub struct CodeLevels(BTreeMap<Code, Level>);

impl CodeLevels {
    /// Fails with a message if the code has the other level already.
    pub fn add(&mut self, code: Code, level: Level) -> Result<(), String> {
        match self.0.insert(code, level) {
            Some(other) if other != level => Err(format!("`{}` is both allowed and denied", code.name())),
            _ => Ok(()),
        }
    }

    pub fn of(&self, code: Code) -> Option<Level> {
        self.0.get(&code).copied()
    }
}

/// The error is a message with a suggestion.
pub fn code_named(name: &str) -> Result<Code, String> {
    Code::ALL.iter().copied().find(|code| code.name() == name).ok_or_else(|| {
        match closest(name, Code::ALL.iter().map(|code| code.name())) {
            Some(known) => format!("`{name}` is not the code of a diagnostic; did you mean `{known}`?"),
            None => format!("`{name}` is not the code of a diagnostic; each diagnostic shows its code in brackets"),
        }
    })
}
