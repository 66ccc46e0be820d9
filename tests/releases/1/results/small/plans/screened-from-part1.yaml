planned_on: {sets: 34, units: 68}
procedure: fixed_sequence
tests:
- {outcome: gain, alternative: greater, statistic: default, sensitivity_value: 1.56646}
- {outcome: pulse, alternative: greater, statistic: default, sensitivity_value: 1.03603}
set_aside: []
