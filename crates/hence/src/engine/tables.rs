//! Tables as facts and as rules.
