zhao2018: "Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies that test many hypotheses. Manuscript of February 2017."
