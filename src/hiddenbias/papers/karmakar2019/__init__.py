"""Karmakar (2019), "Evidence factors for observational studies"."""
