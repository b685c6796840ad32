"""Efficient sets (section 3): the offers that are best for some cost of a seat."""
