description: Each half of the sample chooses the outcomes, tails and statistics to test in the other half.
x-code:
  method: many_outcomes.cross_screening:CrossScreening
  findings: many_outcomes.screening_findings:cross_screening_findings
  plots: many_outcomes.plots:screening_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
x-planning-parts: [1, 2]
properties:
  method: {const: cross_screening}
  split:
    $ref: "split#/$defs/split"
    default: {method: random}
  statistics: {$ref: "screening#/$defs/statistics"}
  alternative: {$ref: "screening#/$defs/alternative"}
  keep: {$ref: "screening#/$defs/keep"}
  procedure: {$ref: "screening#/$defs/procedure"}
  spread: {$ref: "screening#/$defs/spread"}
  explore:
    description: The part to show, so that a plan can be written by hand. Nothing is tested meanwhile.
    enum: [1, 2]
  plans:
    description: Plans written by hand after `explore`; a part without one plans automatically.
    type: object
    additionalProperties: false
    properties:
      from_part1: {$ref: "screening#/$defs/hand_plan"}
      from_part2: {$ref: "screening#/$defs/hand_plan"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
