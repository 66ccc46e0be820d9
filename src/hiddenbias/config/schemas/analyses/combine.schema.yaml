description: Joint evidence that any outcome is affected, how many are, and which.
x-code:
  method: many_outcomes.combine:Combine
  findings: many_outcomes.combine_findings:combine_findings
  plots: many_outcomes.plots:combine_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
properties:
  method: {const: combine}
  combiner:
    $ref: "combining#/$defs/combiner"
    default: bonferroni
  independent:
    description: Declares the outcomes independent, which every combiner but bonferroni and holm needs.
    type: boolean
    default: false
  statistic:
    description: The test statistic; by default, one that suits each outcome and the design.
    $ref: "statistic#/$defs/statistic"
  alternative: {$ref: "screening#/$defs/alternative"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
