//! Reads OPS5 programs for the Hence rule engine.
