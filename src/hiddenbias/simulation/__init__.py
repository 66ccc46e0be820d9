"""Simulations that run in chunks and give the same answer however they are scheduled."""
