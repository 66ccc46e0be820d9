description: Every outcome on the whole sample, corrected for all the outcomes, tails and statistics.
x-code:
  method: many_outcomes.multiple_outcomes:MultipleOutcomes
  findings: many_outcomes.familywise_findings:multiple_outcomes_findings
  plots: many_outcomes.plots:familywise_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
properties:
  method: {const: multiple_outcomes}
  statistics: {$ref: "screening#/$defs/statistics"}
  alternative: {$ref: "screening#/$defs/alternative"}
  procedure:
    description: The correction over outcomes; holm rejects whatever bonferroni does, and sometimes more.
    enum: [holm, bonferroni]
    default: holm
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
