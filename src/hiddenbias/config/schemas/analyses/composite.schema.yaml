description: One test of a weighted sum of several outcomes, with weights planned or searched for.
x-code:
  method: many_outcomes.composite:Composite
  findings: many_outcomes.composite_findings:composite_findings
  plots: many_outcomes.composite_plots:composite_plots
type: object
additionalProperties: false
x-groups: 2
properties:
  method: {const: composite}
  weights:
    description: Each outcome's weight, negative if treatment should lower it; searched for if absent.
    type: object
    minProperties: 1
    additionalProperties: {type: number}
  planned:
    description: Declares that the weights were fixed before the outcomes were seen.
    type: boolean
    default: false
  statistic:
    description: The scores of each outcome; huber, with any of its parameters.
    $ref: "statistic#/$defs/statistic"
    default: huber
  ties: {$ref: "statistic#/$defs/ties"}
