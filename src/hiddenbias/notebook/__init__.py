"""A study in one process, for notebooks and programs."""
