# The further simulations of Zhao, Small and Rosenbaum (2018, section 5), which the paper reports
# in words only: Table 5 for 100 outcomes, with fall-back and recycling, and with t errors.
# They are not in the default target: hiddenbias run resources/studies/power_zhao2018.yaml
power:
  one_effect:
    effects: 0.5
    outcomes: 100
    pairs: &pairs [100, 250, 500]
    statistics: &statistics
      - {name: u, m: 8, lo: 5, hi: 8, scores: approximate}
      - {name: u, m: 8, lo: 6, hi: 7, scores: approximate}
      - {name: u, m: 8, lo: 7, hi: 8, scores: approximate}
    methods: [cross_screening]
    procedures: &procedures [fixed_sequence, fallback, recycling]
  equal_effects:
    effects: [0.5, 0.5]
    outcomes: 100
    pairs: *pairs
    statistics: *statistics
    methods: [cross_screening]
    procedures: *procedures
  unequal_effects:
    effects: [0.6, 0.4]
    outcomes: 100
    pairs: *pairs
    statistics: *statistics
    methods: [cross_screening]
    procedures: *procedures
  # The paper does not say how its t errors were scaled. Here they have standard deviation 1.
  t_one_effect:
    effects: 0.5
    outcomes: 100
    errors: t
    pairs: *pairs
    statistics: *statistics
  t_equal_effects:
    effects: [0.5, 0.5]
    outcomes: 100
    errors: t
    pairs: *pairs
    statistics: *statistics
  t_unequal_effects:
    effects: [0.6, 0.4]
    outcomes: 100
    errors: t
    pairs: *pairs
    statistics: *statistics
