# What the second release added, on made-up people. Do not edit: `results/` holds what that release
# made of this file.
power:
  sizes: {effects: [0.5], outcomes: 3, pairs: [50], gamma: 1.5, true_gamma: 1.2, replicates: 100}
  ages:
    groups: {young: {effect: 0.8}, old: {effect: 0.2, share: 2}}
    statistics: [huber]
    pairs: [60]
    replicates: 100
  doses: {factors: {method: three_groups, effects: [1, 0.5]}, sets: [30], gamma: 1.5, replicates: 100}

studies:
  # The pairs are those that the first release stored.
  small:
    data: &data {file: people.csv, stand_in: Synthetic}
    id: person
    labels: {gain: Weight gain (kg)}
    treatment: &quit {column: quit, treated: 1}
    outcomes:
      - gain
      - {column: ill, event: 1}
      - &survival {column: status, event: Dead, time: days, name: survival}
    design:
      method: given
      members: {data: ../1/results/small/matched.csv, row: row, set: set}
      covariates: [age, sex, entered]
    gamma: &gamma [1, 1.5]
    analyses:
      main: {method: sensitivity}
      planned: {method: planned_subgroups, outcomes: [gain], modifiers: [near], min_split: 4, min_leaf: 2, split: {method: random, fraction: 0.5}}
      by_hand:
        method: cross_screening
        plans:
          from_part1:
            seal: part1-8c32605c27
            tests:
              - {outcome: gain, alternative: greater, statistic: {name: u, m: 8, lo: 7, hi: 8}}
              - {outcome: survival, alternative: greater}

  balanced:
    data: *data
    treatment: *quit
    outcomes: [gain, ill, claims, *survival]
    design: {method: optimal, covariates: [age, bmi], exact: [sex], calipers: {entered: 200}, max_std_diff: 0.05, partial: true}
    gamma: *gamma
    analyses:
      average: {method: average_effect, outcomes: [gain, ill]}
      sparse: {method: sensitivity, outcomes: [claims], statistic: mean}
      adaptive: {method: sensitivity, outcomes: [gain], statistic: {name: adaptive, of: [wilcoxon, u]}}
      planned: {method: composite, weights: {gain: 2, ill: 1}, planned: true}
      searched: {method: composite, outcomes: [gain, ill]}
      by_sex: {method: subgroups, outcomes: [survival], modifiers: [sex]}
      heavy: {method: sensitivity, outcomes: [gain], where_treated: {column: dose, at_least: 2}}

  sets:
    data: *data
    treatment: *quit
    outcomes: [gain, *survival]
    design: {method: full, covariates: [age, bmi], propensity_score: risk, distance: propensity, max_controls: 3, max_treated: 2}
    gamma: *gamma
    analyses:
      main: {method: sensitivity, outcomes: [survival]}
      ranks: {method: sensitivity, outcomes: [gain], statistic: weighted_rank}
      huber: {method: sensitivity, outcomes: [gain], statistic: weighted_huber, distribution: normal}
      average: {method: average_effect, outcomes: [gain], population: everyone}

  wide:
    data: {file: wide.csv, sets: {columns: {y: [exposed, first, second]}}, stand_in: Synthetic}
    treatment: &group {column: group, treated: treated}
    outcomes: [y]
    design: &given {method: given, sets: set}
    gamma: *gamma
    analyses:
      main: {method: sensitivity, distribution: exact}

  subtracted:
    data: {file: wide.csv, differences: [change], stand_in: Synthetic}
    treatment: *group
    outcomes: [change]
    design: *given
    gamma: *gamma
    analyses:
      main: {method: sensitivity}
