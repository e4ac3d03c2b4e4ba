pub(super) mod forecast;
pub(super) mod mismatch;
pub(super) mod offset;
pub(super) mod validity;
