pub(super) mod matching;
pub(super) mod model;
