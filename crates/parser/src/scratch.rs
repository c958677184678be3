//! The parser's working memory. Each thread keeps its own, as fresh memory costs about as much as lexing into it.

use std::cell::Cell;

use moconv_lexer::{TextRange, Token};

use crate::node::NodeData;

/// Room for more tokens than this is given back.
const KEPT: usize = 1 << 21;

type Buffers = (Vec<Token>, Vec<NodeData>, Vec<TextRange>);

thread_local! {
    static SPARE: Cell<Buffers> = Cell::default();
}

pub(crate) struct Scratch {
    pub(crate) tokens: Vec<Token>,
    pub(crate) nodes: Vec<NodeData>,
    pub(crate) ranges: Vec<TextRange>,
}

impl Scratch {
    /// Empty.
    pub(crate) fn take() -> Self {
        let (mut tokens, mut nodes, mut ranges) = SPARE.take();
        tokens.clear();
        nodes.clear();
        ranges.clear();
        Self { tokens, nodes, ranges }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if self.tokens.capacity() <= KEPT {
            use std::mem::take;
            SPARE.set((take(&mut self.tokens), take(&mut self.nodes), take(&mut self.ranges)));
        }
    }
}
