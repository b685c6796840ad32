"""Scenario files: a market, and the policies to try on it, in TOML."""
