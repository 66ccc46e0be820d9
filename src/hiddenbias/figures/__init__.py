"""Figures in one style. Each module turns result tables into a matplotlib figure."""
