//! The types, functions and variables that the language provides.

use std::sync::{Arc, LazyLock};

use moconv_parser::{Flags, Restriction, Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::outline::{Element, ElementKind, Outline};

/// Each type with its attributes or literals. `enumeration` is the base of every enumeration.
const TYPES: &[(Symbol, &str)] = &[
    (sym::Real, "quantity unit displayUnit min max start fixed nominal unbounded stateSelect"),
    (sym::Integer, "quantity min max start fixed"),
    (sym::Boolean, "quantity start fixed"),
    (sym::String, "quantity start fixed"),
    (sym::enumeration, "quantity min max start fixed"),
    (sym::StateSelect, "never avoid default prefer always quantity min max start fixed"),
    (sym::AssertionLevel, "warning error quantity min max start fixed"),
    (sym::Clock, ""),
    (sym::ExternalObject, ""),
];

const OPERATORS: &str = "time abs sign sqrt div mod rem ceil floor integer sin cos tan asin acos atan atan2 sinh cosh \
    tanh exp log log10 nthRoot der delay cardinality homotopy semiLinear inStream actualStream spatialDistribution \
    getInstanceName initial terminal noEvent smooth sample pre edge change reinit assert terminate pure ndims size \
    scalar vector matrix identity diagonal zeros ones fill linspace min max sum product transpose outerProduct \
    symmetric cross skew cat array promote previous hold subSample superSample shiftSample backSample noClock \
    firstTick interval transition initialState activeState ticksInState timeInState Connections rooted";

static OUTLINES: LazyLock<FxHashMap<Symbol, Arc<Outline>>> = LazyLock::new(|| {
    let value = |name| Element { name: Symbol::new(name), flags: Flags::empty(), kind: ElementKind::Value };
    let outline = |names: &'static str| {
        Arc::new(Outline::new(Restriction::Type, Flags::empty(), names.split_whitespace().map(value).collect()))
    };
    TYPES.iter().map(|&(name, members)| (name, outline(members))).collect()
});

static VALUES: LazyLock<FxHashSet<Symbol>> = LazyLock::new(|| OPERATORS.split_whitespace().map(Symbol::new).collect());

pub(crate) fn type_outline(name: Symbol) -> Option<&'static Arc<Outline>> {
    OUTLINES.get(&name)
}

/// The four names that no declaration may hide.
pub(crate) fn is_reserved(name: Symbol) -> bool {
    matches!(name, sym::Real | sym::Integer | sym::Boolean | sym::String)
}

pub(crate) fn is_operator(name: Symbol) -> bool {
    VALUES.contains(&name)
}
