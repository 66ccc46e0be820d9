"""The designs, a module for each, with what they share and their balance."""
