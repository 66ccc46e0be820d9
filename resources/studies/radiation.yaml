# Three groups in order of exposure give two evidence factors. Here the data are a table of counts.
studies:
  radiation:
    title: Radiation and solid cancer, unstratified
    description: >-
      Survivors in Hiroshima, from the counts in Table 1 of Karmakar (2019). The thesis stratifies
      by age and sex, which these counts do not allow, so its P-values differ from these.
    data:
      file: radiation_counts.csv
      counts: people
      stand_in: "Printed totals, unstratified: the thesis adjusts for age and sex, and these cannot."
    treatment: {column: exposure, groups: [high dose, low dose, not in city]}
    outcomes: [cancer]
    design: {method: given}  # one stratum
    gamma: [1, 1.05, 1.1, 1.2, 2]
    analyses:
      factors:
        method: three_groups
        factor_gamma: {within: [1, 2, 2.2, 2.5], pooled: [1, 1.05, 1.1, 1.2]}
