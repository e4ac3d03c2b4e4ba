pub(super) mod candidates;
pub(super) mod modes;
