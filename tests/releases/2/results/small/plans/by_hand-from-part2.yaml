planned_on: {sets: 33, units: 66}
procedure: fixed_sequence
tests:
- {outcome: gain, alternative: greater, statistic: default, sensitivity_value: 4.06353}
- {outcome: ill, alternative: greater, statistic: default, sensitivity_value: 2.54959}
- {outcome: survival, alternative: greater, statistic: default, sensitivity_value: 0.485094}
set_aside: []
