"""What the analyses of effect modification share: forming groups, and reporting on them."""
