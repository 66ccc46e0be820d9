planned_on: {sets: 26, units: 52}
procedure: fixed_sequence
tests:
- {outcome: gain, alternative: greater, statistic: default, sensitivity_value: 3.73997}
- {outcome: pulse, alternative: greater, statistic: default, sensitivity_value: 0.552964}
set_aside: []
