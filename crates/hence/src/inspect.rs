//! Questions about the rules: why not, diagnosis, checks and pictures.

pub(crate) mod picture;
