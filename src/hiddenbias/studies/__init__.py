"""The stages of a study, from a data file to findings."""
