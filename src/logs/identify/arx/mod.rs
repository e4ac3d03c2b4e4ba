pub(super) mod added_term;
pub(super) mod fit;
pub(super) mod nonlinearity;
pub(super) mod onset;
