description: Each treated unit gets its own controls, at the least total distance.
x-code:
  method: optimal:Optimal
  findings: two_groups_findings:optimal_findings
type: object
additionalProperties: false
x-groups: 2
properties:
  method: {const: optimal}
  covariates: {$ref: "distance#/$defs/covariates"}
  distance: {$ref: "distance#/$defs/distance"}
  propensity_caliper: {$ref: "distance#/$defs/propensity_caliper"}
  calipers: {$ref: "distance#/$defs/calipers"}
  controls:
    description: The number of controls in a set, or `min` and `max` for a variable ratio.
    default: 1
    anyOf:
      - {$ref: "distance#/$defs/ratio"}
      - type: object
        additionalProperties: false
        required: [max]
        properties:
          min: {$ref: "distance#/$defs/ratio", default: 1}
          max: {$ref: "distance#/$defs/ratio"}
          mean:
            description: The average number in a set; by default as many as can be placed.
            type: number
            minimum: 1
            maximum: 10000000
  exact: {$ref: "distance#/$defs/exact"}
  almost_exact: {$ref: "distance#/$defs/almost_exact"}
  fine_balance:
    description: Columns whose joint distribution is made as nearly equal as can be in the two groups.
    $ref: "common#/$defs/columns"
  partial: {$ref: "distance#/$defs/partial"}
  solver: {$ref: "distance#/$defs/solver"}
