rosenbaum2011evidence: "Rosenbaum, P. R. (2011). Some approximate evidence factors in observational studies. Journal of the American Statistical Association 106, 285-295."
karmakar2019: "Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and Computation. PhD dissertation, University of Pennsylvania."
