description: Instruments and the direct comparison as evidence factors, each stratified on those before.
x-code:
  method: evidence.reinforced:Reinforced
  findings: evidence.findings:reinforced_findings
  plots: evidence.plots:reinforced_plots
type: object
additionalProperties: false
x-times: true
required: [instruments, treatment]
properties:
  method: {const: reinforced}
  instruments:
    description: In order and by name, the conditions that encourage the treatment.
    type: object
    minProperties: 1
    maxProperties: 11
    propertyNames: {$ref: "common#/$defs/name"}
    additionalProperties: {$ref: "data#/$defs/condition"}
  treatment:
    description: Who received the treatment.
    $ref: "data#/$defs/condition"
  null_effects: {$ref: "evidence#/$defs/null_effects"}
  intervals:
    description: The values of Γ at which estimates and confidence intervals are found; [] for none.
    type: array
    items: {$ref: "common#/$defs/gamma"}
    maxItems: 100
    default: [1]
  statistic:
    description: The statistic of every factor. A time to an event takes `log_rank`.
    $ref: "statistic#/$defs/statistic"
    default: van_elteren
  alternative: {$ref: "evidence#/$defs/alternative"}
  combiner: {$ref: "evidence#/$defs/combiner"}
  also_combine: {$ref: "evidence#/$defs/also_combine"}
  factor_gamma: {$ref: "evidence#/$defs/factor_gamma"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
