//! Reads LFA+ rule schemas for the Hence rule engine.
