"""Zhao, Small and Rosenbaum: cross-screening."""
