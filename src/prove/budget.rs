//! All that bounds a proof. What the search cannot finish within it is undecided, and never equal.
//! The bounds are counts, so that a result is the same on every machine.

pub struct Budget {
    pub states: usize,
    pub states_in_a_node: usize,
    /// From a state to a child that can come next in it.
    pub edges: usize,
    /// Patterns that derivatives may add on each side.
    pub patterns: usize,
    /// Levels of elements through which two schemas are seen to be written alike.
    pub twin_rounds: usize,
    /// Required children that one side may read alone, to get back in step behind a difference.
    pub bridged_children: usize,
    /// For one difference: witnesses, and other values in the best of them.
    pub witnesses: usize,
    pub spare_values: usize,
    /// A long count parts at each of its states. So many of those are read, and held to a baseline.
    pub long_partings: usize,
    pub drifting_partings: usize,
    /// Children whose order is compared pair by pair.
    pub paired_children: usize,
    /// For a difference that another hides: the children of a model that is looked into, the
    /// greatest count that is shown, and the states that finding its content may take.
    pub shared_children: usize,
    pub repeated_children: u64,
    pub content_states: usize,
    /// How far above an identity constraint the other side's is looked for.
    pub constraint_ancestors: usize,
    /// Documents that probe one check from one grammar, and all checks together.
    pub probes: usize,
    pub probes_in_all: usize,
    /// A document costs more in a large schema: probes times patterns stay below this.
    pub probe_work: usize,
    /// For one check: the parents through which it is reached, and the elements and values below
    /// it that are looked at and that are probed.
    pub probed_parents: usize,
    pub selected_targets: usize,
    pub probed_targets: usize,
}

pub const BUDGET: Budget = Budget {
    states: 600_000,
    states_in_a_node: 40_000,
    edges: 4_000_000,
    patterns: 2_500_000,
    twin_rounds: 1_000,
    bridged_children: 3,
    witnesses: 4,
    spare_values: 6,
    long_partings: 20,
    drifting_partings: 4,
    paired_children: 24,
    shared_children: 64,
    repeated_children: 50,
    content_states: 2_000,
    constraint_ancestors: 4,
    probes: 400,
    probes_in_all: 30_000,
    probe_work: 40_000_000,
    probed_parents: 4,
    selected_targets: 200,
    probed_targets: 8,
};
