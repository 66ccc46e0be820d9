# Hsu, Zubizarreta, Small and Rosenbaum (2015), on synthetic data: the survey is not public.
studies:
  earthquake:
    title: Work income after an earthquake
    description: >-
      People in a severely shaken region, paired with people far from it so that every table of
      three of six basic covariates is balanced exactly.
    data: {dataset: synthetic_earthquake}
    derive:
      age_group: {bins: age, cuts: [25, 35, 45, 55, 65]}
    treatment: {column: exposed, treated: 1}
    outcomes: [income_change]
    design:
      method: cardinality
      basic: [sex, married, self_rated_health, household_size, health_problem, income_group]
      strength: 3
      exact: [age_group]
      covariates: [age, education, work_income, other_income, housing]
      max_std_diff: 0.1
    gamma: [1, 1.1, 1.2, 1.25, 1.3, 1.35, 1.4, 1.45, 1.5, 1.6]
    distribution: normal  # as in the paper
    analyses:
      # The modifiers are the basic covariates, and inexact pairs are paired again.
      tree:
        title: Groups found by a tree
        method: subgroup_tree
        # Most people have no work income at either time, so the scale is a high quantile.
        statistic: {name: huber, trim: 1, quantile: 0.99}
        alternative: less
