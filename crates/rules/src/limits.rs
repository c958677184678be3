//! Bounds the memory that a script can take. With `fill` and arrays, a short script can stand for very many rules.

/// The most rules that one script may expand to.
pub const MAX_RULES: usize = 1_000_000;

/// The most memory, in MiB, that the strings in the rules of one script may take.
pub(crate) const MAX_MEBIBYTES: usize = 128;

/// What a script may still expand to.
pub(crate) struct Budget {
    rules: usize,
    bytes: usize,
}

pub(crate) struct LimitExceeded;

impl Budget {
    pub(crate) fn for_one_script() -> Self {
        Self { rules: MAX_RULES, bytes: MAX_MEBIBYTES << 20 }
    }

    /// Takes what one call needs. If that is too much, the budget is exhausted from then on.
    pub(crate) fn spend(&mut self, rules: usize, bytes_per_rule: usize) -> Result<(), LimitExceeded> {
        let bytes = rules.saturating_mul(bytes_per_rule);
        if rules >= self.rules || bytes > self.bytes {
            self.rules = 0;
            return Err(LimitExceeded);
        }
        self.rules -= rules;
        self.bytes -= bytes;
        Ok(())
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.rules == 0
    }
}
