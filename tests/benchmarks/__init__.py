"""Speed, each figure beside its baseline in the same run: `make bench`. These are not tests."""
