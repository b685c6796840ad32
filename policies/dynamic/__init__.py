"""Policies that know the time (sections 4 to 7)."""
