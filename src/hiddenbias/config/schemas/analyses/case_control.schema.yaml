description: >-
  Two evidence factors from the study's groups: narrow cases, marginal cases and controls, in that
  order. The study's `outcomes` are the exposures.
x-code:
  method: evidence.case_control:CaseControl
  findings: evidence.findings:case_control_findings
  plots: evidence.plots:case_control_plots
type: object
additionalProperties: false
x-groups: 3
properties:
  method: {const: case_control}
  statistic: {$ref: "statistic#/$defs/statistic"}
  weights:
    description: For either factor, a covariate whose mean in a set weighs that set's exposed cases.
    type: object
    additionalProperties: false
    properties:
      narrow: {$ref: "common#/$defs/column"}
      broad: {$ref: "common#/$defs/column"}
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
  alternative: {$ref: "evidence#/$defs/alternative"}
  combiner: {$ref: "evidence#/$defs/combiner"}
  also_combine: {$ref: "evidence#/$defs/also_combine"}
  factor_gamma: {$ref: "evidence#/$defs/factor_gamma"}
