//! The prefixes of a node, and the other facts about it that need no child node.

bitflags::bitflags! {
    /// A flag without a comment stands for the keyword of the same name.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Flags: u32 {
        const REDECLARE = 1;
        const FINAL = 1 << 1;
        const INNER = 1 << 2;
        const OUTER = 1 << 3;
        const REPLACEABLE = 1 << 4;
        const EACH = 1 << 5;
        const FLOW = 1 << 6;
        const STREAM = 1 << 7;
        const DISCRETE = 1 << 8;
        const PARAMETER = 1 << 9;
        const CONSTANT = 1 << 10;
        const INPUT = 1 << 11;
        const OUTPUT = 1 << 12;
        const PROTECTED = 1 << 13;
        const ENCAPSULATED = 1 << 14;
        const PARTIAL = 1 << 15;
        const EXPANDABLE = 1 << 16;
        const OPERATOR = 1 << 17;
        const PURE = 1 << 18;
        const IMPURE = 1 << 19;
        const INITIAL = 1 << 20;
        /// A name with a leading dot.
        const GLOBAL = 1 << 21;
        /// A class that is defined with `=`.
        const SHORT = 1 << 22;
        /// A class that is defined as `enumeration(…)`.
        const ENUMERATION = 1 << 23;
        /// A function that is defined as `der(f, x)`.
        const DER = 1 << 24;
        /// A class that is defined as in `model extends M`.
        const EXTENDS = 1 << 25;
        /// A string that may hold a name, in a `modelica://` link or after `%`. Also a class that has such a string,
        /// or that has an annotation with the names of results.
        const MAY_HOLD_NAME = 1 << 26;
        /// A class with a syntax error. Some of its parts may be missing from its tree.
        const HAS_ERROR = 1 << 27;
        /// A class that is defined as `enumeration(:)`.
        const UNSPECIFIED = 1 << 28;
        /// A call that is a partial application, as in `function f(k=1)`.
        const FUNCTION = 1 << 29;
        /// An `optimization` class of Optimica.
        const OPTIMIZATION = 1 << 30;
        /// A component with a condition. No node has this flag: it is for summaries of a class that hold no nodes.
        const CONDITIONAL = 1 << 31;
    }
}
