"""Hsu, Small and Rosenbaum (2013): effect modification and design sensitivity."""
