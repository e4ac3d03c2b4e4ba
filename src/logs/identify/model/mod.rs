pub(super) mod frequency;
pub(super) mod innovations;
pub(super) mod sampled;
