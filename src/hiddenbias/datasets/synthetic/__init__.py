"""Synthetic stand-ins for data that are not public. Each has `STAND_IN` and `generate()`."""
