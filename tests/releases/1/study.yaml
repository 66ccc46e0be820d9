# Every design and analysis of the first release, on made-up people. Do not edit: `results/` holds
# what that release made of this file.
power:
  sizes: {effects: [0.5], outcomes: 3, pairs: [50, 100], gamma: 1.5, replicates: 100}

studies:
  small:
    data: &data {file: people.csv, stand_in: Synthetic}
    treatment: &quit {column: quit, treated: 1}
    outcomes: [gain, pulse]
    design: {method: optimal, covariates: [age, bmi]}
    gamma: &gamma [1, 1.5]
    analyses:
      screened: {method: cross_screening}

  pairs:
    data: *data
    id: person
    include: {column: age, at_least: 21}
    treatment: *quit
    outcomes: [gain, pulse, {column: cost, transform: log}, ill]
    design:
      method: optimal
      covariates: [age, bmi]
      propensity_caliper: {width: 0.5, penalty: 10}
      exact: [sex]
      fine_balance: [town]
    gamma: *gamma
    analyses:
      main: {method: sensitivity}
      sign: {method: sensitivity, outcomes: [gain], statistic: sign, alternative: two-sided}
      u: {method: sensitivity, outcomes: [gain], statistic: {name: u, m: 8, lo: 6, hi: 8}}
      huber: {method: sensitivity, outcomes: [gain], statistic: {name: huber, inner: 0.5}, adjust: [age]}
      mean: {method: sensitivity, outcomes: [gain], statistic: mean, null_effect: 0.5}
      same: {method: equivalence, outcomes: [pulse], margin: 1.5}
      combined: {method: combine, outcomes: [gain, pulse]}
      holm: {method: multiple_outcomes, outcomes: [gain, pulse]}
      screened: {method: single_screening, outcomes: [gain, pulse], split: {method: random, fraction: 0.4}}
      by_sex: {method: subgroups, outcomes: [gain], modifiers: [sex]}
      submax: {method: submax, outcomes: [gain], modifiers: [sex]}
      tree: {method: subgroup_tree, outcomes: [gain], modifiers: [sex]}
      nested: {method: nested_subgroups, outcomes: [gain], modifiers: [sex]}
      planned: {method: planned_subgroups, outcomes: [gain], modifiers: [sex], split: {method: random, fraction: 0.5}}
      theory: {method: elaborate_theory, outcomes: [gain], steps: {heavy: {column: dose, at_least: 2}}}

  full:
    data: *data
    treatment: *quit
    outcomes: [gain, ill]
    design: {method: full, covariates: [age, bmi], distance: mahalanobis, max_controls: 4}
    gamma: *gamma
    analyses:
      main: {method: sensitivity}
      aligned: {method: sensitivity, outcomes: [gain], statistic: aligned_rank}

  cardinality:
    data: *data
    treatment: *quit
    outcomes: [gain]
    design: {method: cardinality, basic: [sex, town], covariates: [age]}

  triples:
    data: *data
    treatment: {column: arm, groups: [high, low, none]}
    outcomes: [gain]
    design: {method: multigroup, covariates: [age, bmi]}
    gamma: *gamma
    analyses:
      ordered: {method: three_groups}
      controls: {method: two_controls}

  cases:
    data: *data
    treatment: {column: case, groups: [narrow, marginal, control]}
    outcomes: [ill]
    design: {method: case_sets, sets: family, covariates: [age, bmi]}
    gamma: *gamma
    analyses:
      factors: {method: case_control}

  blocks:
    data: *data
    outcomes: [gain]
    design: {method: blocking, size: 10, covariates: [age, bmi], starts: 2}
    gamma: *gamma
    analyses:
      reinforced:
        method: reinforced
        instruments: {near: {column: near, equals: 1}}
        treatment: {column: quit, equals: 1}

  strata:
    data: *data
    outcomes: [gain]
    design: {method: given, sets: [sex, town], covariates: [age]}
    gamma: *gamma
    analyses:
      factors:
        method: evidence_factors
        factors:
          quit: {treated: {column: quit, equals: 1}}
          heavy: {treated: {column: dose, at_least: 2}, among: {column: quit, equals: 1}}
