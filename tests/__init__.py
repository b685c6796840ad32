"""farelab's tests."""
