description: The largest sample of pairs that meets stated demands on balance.
x-code:
  method: cardinality:Cardinality
  findings: cardinality_findings:cardinality_findings
type: object
additionalProperties: false
x-groups: 2
properties:
  method: {const: cardinality}
  basic:
    description: Nominal columns whose tables are balanced exactly, and on which pairs agree where they can.
    $ref: "common#/$defs/columns"
  strength:
    description: Every table of this many basic covariates has the same counts in both groups.
    type: integer
    minimum: 1
    default: 1
  covariates:
    description: Columns whose means, or shares of levels, are held close.
    $ref: "common#/$defs/columns"
  max_std_diff:
    description: The largest standardised difference allowed in `covariates`.
    type: number
    minimum: 0
    maximum: 100
    default: 0.1
  exact: {$ref: "distance#/$defs/exact"}
  gap:
    description: Stop once the sample is proved to be within this share of the largest.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0.001
  time_limit:
    description: Seconds after which the search stops with the best sample so far.
    type: number
    exclusiveMinimum: 0
    maximum: 1000000
    default: 60
