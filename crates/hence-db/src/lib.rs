//! Keeps a knowledge base of the Hence rule engine on disk.
