description: >-
  The treated against their controls, then ever narrower comparisons among the treated, and how
  many of these predictions the data corroborate.
x-code:
  method: evidence.elaborate_theory:ElaborateTheory
  findings: evidence.findings:theory_findings
  plots: evidence.plots:factor_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
required: [steps]
properties:
  method: {const: elaborate_theory}
  steps:
    description: >-
      In order and by name, conditions that should strengthen the effect. Each divides the treated
      units that met all those before it.
    type: object
    minProperties: 1
    maxProperties: 11
    propertyNames: {$ref: "common#/$defs/name"}
    additionalProperties: {$ref: "data#/$defs/condition"}
  within:
    description: Columns whose values the steps hold fixed; by default, they compare across all sets.
    $ref: "common#/$defs/columns"
  statistic:
    description: The statistic for the treated against their controls.
    $ref: "statistic#/$defs/statistic"
  step_statistic:
    description: The statistic for the steps; by default, the rank sum or Fisher's exact test.
    $ref: "statistic#/$defs/statistic"
  alternative: {$ref: "evidence#/$defs/alternative"}
  combiner: {$ref: "evidence#/$defs/combiner"}
  also_combine: {$ref: "evidence#/$defs/also_combine"}
  factor_gamma: {$ref: "evidence#/$defs/factor_gamma"}
  ties: {$ref: "statistic#/$defs/ties"}
