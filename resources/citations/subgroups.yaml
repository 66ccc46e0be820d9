breiman1984: "Breiman, L., Friedman, J. H., Olshen, R. A. and Stone, C. J. (1984). Classification and Regression Trees. New York: Chapman and Hall."
lee2018: "Lee, K., Small, D. S. and Rosenbaum, P. R. (2018). A powerful approach to the study of moderate effect modification in observational studies. Biometrics 74, 1161-1170."
rosenbaum2012: "Rosenbaum, P. R. (2012). An exact, adaptive test with superior design sensitivity in an observational study of treatments for ovarian cancer. Annals of Applied Statistics 6, 83-105."
