description: Two evidence factors from the study's three groups, listed from most to least exposed.
x-code:
  method: evidence.three_groups:ThreeGroups
  findings: evidence.findings:three_group_findings
  plots: evidence.plots:factor_plots
type: object
additionalProperties: false
x-times: true
x-groups: 3
properties:
  method: {const: three_groups}
  apart:
    description: The group that is compared with the other two together.
    enum: [lowest, highest]
    default: lowest
  statistic: {$ref: "statistic#/$defs/statistic"}
  alternative: {$ref: "evidence#/$defs/alternative"}
  combiner: {$ref: "evidence#/$defs/combiner"}
  also_combine: {$ref: "evidence#/$defs/also_combine"}
  factor_gamma: {$ref: "evidence#/$defs/factor_gamma"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
