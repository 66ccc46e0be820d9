# The matched analysis of a case-control study with two kinds of case, on made-up people.
studies:
  sigmoidoscopy_synthetic:
    title: Screening and death from colorectal cancer, on synthetic data
    description: The design and analysis of Karmakar (2019), chapter 4.
    data: {dataset: synthetic_sigmoidoscopy}
    treatment: {column: status, groups: [distal, proximal, control]}  # narrow, marginal, control
    outcomes: [screened]  # the exposure
    design:
      method: case_sets
      sets: case_id  # links each case with its own controls
      covariates: [sex, centre, year, years_enrolled]
      distance: [{distance: rank_mahalanobis}, {distance: propensity}]
      fine_balance: [sex]
    gamma: [1, 1.2, 1.4, 1.6]
    analyses:
      factors:
        method: case_control
        alternative: less
        # The first confounder makes up 20% of the bias between cases and 75% of that against controls.
        overlap: {treatment_odds: 4, narrow: 0.2, broad: 0.75}
