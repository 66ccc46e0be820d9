planned_on: {sets: 34, units: 68}
procedure: fixed_sequence
tests:
- {outcome: gain, alternative: greater, statistic: 'u(8,7,8)', sensitivity_value: 2.67412}
- {outcome: survival, alternative: greater, statistic: default, sensitivity_value: 0.929573}
set_aside:
- {outcome: ill, alternative: greater, statistic: default, sensitivity_value: 1.17132}
seal: part1-8c32605c27
