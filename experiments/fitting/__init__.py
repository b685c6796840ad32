"""Estimate a market from records of what was offered and what was bought."""
