//! The working memory of the parser. Each thread reuses its own, because getting fresh memory from the operating
//! system takes about as long as filling it with tokens.

use std::cell::Cell;

use moconv_lexer::{TextRange, Token};

use crate::node::NodeData;

/// Buffers with room for more tokens than this are freed, so that one huge file does not hold memory for good.
const MAX_KEPT_TOKENS: usize = 1 << 21;

thread_local! {
    static SPARE_BUFFERS: Cell<Buffers> = Cell::default();
}

#[derive(Default)]
pub(crate) struct Buffers {
    pub(crate) tokens: Vec<Token>,
    /// The nodes that have not been moved into a tree yet, in preorder.
    pub(crate) nodes: Vec<NodeData>,
    /// The range of each of those nodes.
    pub(crate) ranges: Vec<TextRange>,
}

impl Buffers {
    /// Empty buffers, with the memory that this thread last gave back.
    pub(crate) fn take() -> Self {
        SPARE_BUFFERS.take()
    }

    pub(crate) fn give_back(mut self) {
        if self.tokens.capacity() <= MAX_KEPT_TOKENS {
            self.tokens.clear();
            self.nodes.clear();
            self.ranges.clear();
            SPARE_BUFFERS.set(self);
        }
    }
}
