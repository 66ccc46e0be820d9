description: Bounds on P-values, estimates and confidence intervals at each Γ, for any design.
x-code:
  method: one_outcome.sensitivity:Sensitivity
  findings: one_outcome.findings:sensitivity_findings
  plots: one_outcome.plots:sensitivity_plots
type: object
additionalProperties: false
x-groups: 2
x-times: true
properties:
  method: {const: sensitivity}
  statistic:
    description: The test statistic; by default, one that suits each outcome and the design.
    $ref: "statistic#/$defs/statistic"
  alternative:
    description: Whether treatment is thought to raise the outcome, to lower it, or either.
    $ref: "common#/$defs/alternative"
    default: greater
  null_effect:
    description: The effect that the P-values test.
    type: number
    default: 0
  effect: {$ref: "statistic#/$defs/effect"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  adjust_for_sets:
    description: Whether the regression under adjust has an indicator for each set.
    type: boolean
    default: true
  ties: {$ref: "statistic#/$defs/ties"}
