"""Matching, planning and sensitivity analysis for observational studies."""
