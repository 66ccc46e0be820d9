description: Two evidence factors from the study's three groups, listed from most to least exposed.
type: object
additionalProperties: false
x-groups: 3
properties:
  method: {const: three_groups}
  apart:
    description: The group that is compared with the other two together.
    enum: [lowest, highest]
    default: lowest
  statistic: {$ref: "statistic#/$defs/statistic"}
  alternative: {$ref: "factors#/$defs/alternative"}
  combiner: {$ref: "factors#/$defs/combiner"}
  also_combine: {$ref: "factors#/$defs/also_combine"}
  factor_gamma: {$ref: "factors#/$defs/factor_gamma"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
