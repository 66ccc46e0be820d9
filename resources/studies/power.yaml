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
