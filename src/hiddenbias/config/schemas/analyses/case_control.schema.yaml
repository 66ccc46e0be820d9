description: >-
  Two evidence factors from the study's groups: narrow cases, marginal cases and controls, in that
  order. The study's `outcomes` are the exposures.
type: object
additionalProperties: false
x-groups: 3
properties:
  method: {const: case_control}
  statistic: {$ref: "statistic#/$defs/statistic"}
  overlap:
    description: Two confounders that bias both comparisons, in different shares.
    type: object
    additionalProperties: false
    required: [treatment_odds, narrow, broad]
    properties:
      treatment_odds:
        description: Λ, the factor by which confounding multiplies the odds of exposure.
        type: number
        exclusiveMinimum: 1
        maximum: 1000000
      narrow:
        description: The first confounder's share of the bias between narrow and marginal cases.
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
      broad:
        description: Its share of the bias between cases and controls.
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
  alternative: {$ref: "factors#/$defs/alternative"}
  combiner: {$ref: "factors#/$defs/combiner"}
  also_combine: {$ref: "factors#/$defs/also_combine"}
  factor_gamma: {$ref: "factors#/$defs/factor_gamma"}
