"""Controls: what a plan yields, and what an engine runs."""
