description: Tests that an effect is smaller than a margin, at each Γ.
x-code:
  method: one_outcome.equivalence:Equivalence
  findings: one_outcome.findings:equivalence_findings
  plots: one_outcome.plots:equivalence_plots
type: object
additionalProperties: false
x-groups: 2
required: [margin]
properties:
  method: {const: equivalence}
  margin:
    description: The smallest effect that would matter, in the outcome's units; one, or one for each outcome.
    anyOf:
      - {type: number, exclusiveMinimum: 0}
      - type: object
        minProperties: 1
        additionalProperties: {type: number, exclusiveMinimum: 0}
  statistic:
    description: The test statistic; by default, one that suits the design.
    $ref: "statistic#/$defs/statistic"
  effect: {$ref: "statistic#/$defs/effect"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
