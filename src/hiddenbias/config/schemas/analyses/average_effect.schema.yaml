description: The mean effect on the treated, with a standard error, and its bounds however effects vary.
x-code:
  method: one_outcome.average_effect:Averaging
  findings: one_outcome.average_findings:average_findings
  plots: one_outcome.plots:average_plots
type: object
additionalProperties: false
x-groups: 2
properties:
  method: {const: average_effect}
  population:
    description: Whose effects are averaged, of those who are matched.
    enum: [treated, everyone]
    default: treated
  alternative:
    description: Whether treatment is thought to raise the mean, to lower it, or either.
    $ref: "common#/$defs/alternative"
    default: greater
  null_effect:
    description: The average effect that the P-values test.
    type: number
    default: 0
