pub(super) mod hessian;
pub(super) mod likelihood;
pub(super) mod optimise;
