"""Rules that set protection levels once and ignore the time (section 8)."""
