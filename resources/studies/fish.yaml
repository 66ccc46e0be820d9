# Zhao, Small and Rosenbaum (2018): does eating much fish change any of 46 biomarkers?
studies:
  fish: &fish
    title: Fish consumption and 46 biomarkers
    description: >-
      Adults in NHANES 2013-2014 who ate more than 12 servings of fish or shellfish in a month,
      against those who ate at most one, in the 234 pairs and the two halves of the paper.
    data: {dataset: nhanes_fish}
    treatment: {column: fish.level, treated: high}
    nominal: [gender, race]
    outcomes:
      - {pattern: "o.*", name: "*", transform: log2, offset: if_zero}
    design:
      method: given
      pairs: {data: {dataset: nhanes_fish_pairs}, treated: treated, control: control}
      covariates: &covariates
        [gender, age, income, income.missing, race, education, smoking.ever, smoking.now]
    gamma: [1, 1.25, 1.76, 8, 9, 11]
    distribution: normal  # as in the paper
    analyses:
      # Each biomarker by itself, with no correction: estimates, and the box plots of Figure 2.
      uncorrected: {method: sensitivity, alternative: two-sided, gamma: [1]}
      # The paper's last digits need `ties: raw`, which tells apart differences that only
      # floating-point error separates. Leave it out in a study of your own.
      bonferroni:
        method: multiple_outcomes
        statistics: [wilcoxon]
        procedure: bonferroni
        ties: raw
      # Each half picks the two least sensitive biomarkers, with tail and statistic, for the other.
      cross_screening:
        method: cross_screening
        split: {method: given, sets: ../published/zhao2018-first-half.txt}
        statistics: &candidates [wilcoxon, {name: u, m: 8, lo: 5, hi: 8, scores: approximate}]
        keep: 2
        procedure: bonferroni
        ties: raw
      # The paper defines exact scores, though its digits come from the approximate ones above.
      cross_screening_as_stated:
        title: Cross-screening with exact scores
        method: cross_screening
        split: {method: given, sets: ../published/zhao2018-first-half.txt}
        statistics:
          - {name: wilcoxon, distribution: normal}
          - {name: u, m: 8, lo: 5, hi: 8, scores: exact, distribution: normal}
        keep: 2
        procedure: bonferroni
        ties: raw

  fish_rematched:
    <<: *fish
    title: Fish consumption and 46 biomarkers, matched afresh
    description: >-
      The same analysis on a new optimal pair match of the 1,107 adults, split at random.
    design:
      method: optimal
      covariates: *covariates
      distance: rank_mahalanobis
      propensity_caliper: {width: 0.2, penalty: 10}
      fine_balance: [race]
      solver: networkx
    gamma: [1, 1.25, 9, 11]
    analyses:
      bonferroni: {method: multiple_outcomes, statistics: [wilcoxon], procedure: bonferroni}
      cross_screening:
        {method: cross_screening, statistics: *candidates, keep: 2, procedure: bonferroni}
