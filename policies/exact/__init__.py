"""Exact values: a control's Markov chain, integrated without sampling."""
