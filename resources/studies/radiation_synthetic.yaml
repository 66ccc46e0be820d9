# The stratified analysis of three groups, on made-up people.
studies:
  radiation_synthetic:
    title: Radiation and solid cancer, on synthetic data
    description: The method of Karmakar (2019), chapter 2, with strata of age and sex.
    data: {dataset: synthetic_radiation}
    derive:
      age_group: {bins: age, cuts: [5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70]}
    treatment: {column: exposure, groups: [high dose, low dose, not in city]}
    outcomes: [cancer]
    design: {method: given, sets: [age_group, sex], covariates: [age]}
    gamma: [1, 1.1, 1.2, 1.3]
    analyses:
      factors: {method: three_groups}
