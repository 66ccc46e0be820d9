# How many pairs make a finding insensitive to Γ = 2, and with which statistic and screening method?
power:
  biomarkers:
    effects: [0.6, 0.5]    # in standard deviations of a pair's difference
    outcomes: 50           # the other 48 are unaffected
    errors: normal
    pairs: [100, 175, 300, 500]
    statistics: [wilcoxon, {name: u, m: 8, lo: 5, hi: 8}, {name: u, m: 8, lo: 7, hi: 8}]
    gamma: 2
    target: 0.8
  # The effect is three times as large in children. Is it worth looking there, and how?
  ages:
    groups:
      children: {effect: 0.75, share: 1}
      adults: {effect: 0.25, share: 2}
    idle_covariates: 1
    pairs: [100, 200, 400, 800]
    gamma: 2.5
    replicates: 500
  # How many triples of a high dose, a low dose and none make both evidence factors concur?
  doses:
    factors: {method: three_groups, effects: [1, 0.5]}
    at_least: 2
    gamma: 1.5
