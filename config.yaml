# The default target: the example study, and the five papers with their studies.
# To run your own data, write a file like this one: `hiddenbias init DATA` starts it for you.

papers: [hsu2013, hsu2015, fan2024, zhao2018, karmakar2019]

include:
  - resources/studies/airbags.yaml

studies:
  smoking:
    title: Quitting smoking and later weight and blood pressure
    description: >-
      Smokers in the NHANES I Epidemiologic Follow-up Study who had quit by 1982, each paired with
      a smoker who had not and who was similar in 1971. The outcomes are the change in weight
      (wt82_71, kg) and systolic and diastolic blood pressure (sbp, dbp, mm Hg).
    data: {dataset: nhefs}
    treatment: {column: qsmk, treated: 1}
    outcomes: [wt82_71, sbp, dbp]
    design:
      method: optimal
      covariates: [age, sex, race, education, wt71, smokeintensity, smokeyrs, exercise, active]
      distance: rank_mahalanobis
      exact: [sex]
    gamma: [1, 1.25, 1.5, 1.75, 2, 2.5]
    analyses:
      main: {method: sensitivity, statistic: wilcoxon, alternative: greater}
