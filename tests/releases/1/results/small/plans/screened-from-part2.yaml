planned_on: {sets: 33, units: 66}
procedure: fixed_sequence
tests:
- {outcome: gain, alternative: greater, statistic: default, sensitivity_value: 4.06353}
- {outcome: pulse, alternative: greater, statistic: default, sensitivity_value: 1.36335}
set_aside: []
