description: Each treated unit gets its own controls, at the least total distance.
x-code:
  method: optimal:Optimal
  findings: two_groups_findings:optimal_findings
type: object
additionalProperties: false
x-groups: 2
x-cores: 4
properties:
  method: {const: optimal}
  covariates: {$ref: "distance#/$defs/covariates"}
  distance: {$ref: "distance#/$defs/distance"}
  propensity_score: {$ref: "distance#/$defs/propensity_score"}
  propensity_caliper: {$ref: "distance#/$defs/propensity_caliper"}
  calipers: {$ref: "distance#/$defs/calipers"}
  controls:
    description: >-
      The number of controls in a set; 0.5, 0.33 and so on for two, three or more treated units with
      each control; or `min` and `max` for a variable ratio.
    default: 1
    anyOf:
      - {$ref: "distance#/$defs/ratio"}
      - {type: number, minimum: 0.0001, maximum: 0.5}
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
  max_std_diff:
    description: >-
      The largest standardised difference in any covariate; or a limit for each column named, with
      `default` for the other covariates and `propensity` for the logit of the propensity score.
    anyOf:
      - {$ref: "#/$defs/limit"}
      - type: object
        minProperties: 1
        propertyNames:
          if: {not: {enum: [default, propensity]}}
          then: {$ref: "common#/$defs/column"}
        additionalProperties: {$ref: "#/$defs/limit"}
  partial: {$ref: "distance#/$defs/partial"}
  solver: {$ref: "distance#/$defs/solver"}
$defs:
  limit: {type: number, minimum: 0, maximum: 100}
