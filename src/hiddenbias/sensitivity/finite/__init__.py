"""Tails that do not lean on the Normal approximation, and the rule that says when one is needed."""
