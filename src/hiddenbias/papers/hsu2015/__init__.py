"""Hsu, Zubizarreta, Small and Rosenbaum (2015): error control for groups found by a tree."""
