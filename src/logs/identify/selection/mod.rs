pub(super) mod integrator;
pub(super) mod order;
pub(super) mod subspace;
