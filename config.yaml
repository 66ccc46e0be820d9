# The default target: the example study, and the five papers with their studies.
# To run your own data, write a file like this one: `hiddenbias init DATA` starts it for you.

papers: [hsu2013, hsu2015, fan2024, zhao2018, karmakar2019]

include:
  - resources/studies/fish.yaml
  - resources/studies/airbags.yaml
  - resources/studies/malaria.yaml
  - resources/studies/earthquake.yaml
  - resources/studies/lead.yaml
  - resources/studies/schools.yaml
  - resources/studies/schools_thesis.yaml
  - resources/studies/college.yaml
  - resources/studies/radiation.yaml
  - resources/studies/radiation_synthetic.yaml
  - resources/studies/sigmoidoscopy.yaml
  - resources/studies/sigmoidoscopy_synthetic.yaml
  - resources/studies/power.yaml

studies:
  smoking:
    title: Quitting smoking and later weight and blood pressure
    description: >-
      Smokers in the NHANES I Epidemiologic Follow-up Study who had quit by 1982, each paired with
      a smoker who had not and who was similar in 1971. The outcomes are the change in weight
      (wt82_71, kg) and systolic and diastolic blood pressure (sbp, dbp, mm Hg).
    data: {dataset: nhefs}
    derive:
      gender: {cases: {men: {column: sex, equals: 0}, women: {column: sex, equals: 1}}}
      age_group: {bins: age, cuts: [50], labels: [under 50, 50 and over]}
    labels:
      wt82_71: Weight gain (kg)
      sbp: Systolic pressure (mm Hg)
      dbp: Diastolic pressure (mm Hg)
      qsmk: quit smoking
      age: Age (years)
      race: Not white
      education: Education (1 to 5)
      wt71: Weight (kg)
      smokeintensity: Cigarettes a day
      smokeyrs: Years of smoking
      exercise: Little exercise (0 to 2)
      active: Inactivity (0 to 2)
    treatment: {column: qsmk, treated: 1}
    outcomes: [wt82_71, sbp, dbp]
    design:
      method: optimal
      covariates: [age, race, education, wt71, smokeintensity, smokeyrs, exercise, active]
      distance: rank_mahalanobis
      propensity_caliper: {width: 0.2, penalty: 10}
      exact: [gender, age_group]
    gamma: [1, 1.25, 1.5, 1.75, 2, 2.5]
    analyses:
      main: {title: Each outcome, method: sensitivity, statistic: wilcoxon, alternative: greater}
      combined: {title: The outcomes together, method: combine}
      # With three outcomes Bonferroni is stronger; this shows the planning stage.
      screened: {title: Cross-screening, method: cross_screening}
      by_sex:
        title: Weight gain in men and in women
        method: subgroups
        outcomes: [wt82_71]
        modifiers: [gender]
      by_sex_and_age:
        title: Weight gain by sex and by age
        method: submax
        outcomes: [wt82_71]
        modifiers: [gender, age_group]
      found_groups:
        title: Groups found by a tree
        method: subgroup_tree
        outcomes: [wt82_71]
        modifiers: [gender, age_group]
