//! Node selection and signal reconstruction on graphs: FAGOD and its baselines.
