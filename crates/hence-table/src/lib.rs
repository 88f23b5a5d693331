//! Reads and writes tables for the Hence rule engine.
