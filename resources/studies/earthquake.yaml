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
      basic: [sex, married, household_size, health_problem, self_rated_health, income_group]
      strength: 3
      exact: [age_group]
      covariates: [age, education, work_income, other_income, housing]
      max_std_diff: 0.1
