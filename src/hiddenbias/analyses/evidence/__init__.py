"""Several comparisons of one hypothesis: evidence factors, and two control groups."""
