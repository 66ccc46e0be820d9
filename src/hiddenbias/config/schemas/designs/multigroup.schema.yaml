description: Matched sets that hold units of three or more groups.
x-code:
  method: multigroup:Multigroup
  findings: multigroup_findings:multigroup_findings
type: object
additionalProperties: false
x-groups: several
properties:
  method: {const: multigroup}
  ratio:
    description: The units that a set takes from each group, in the order of `groups`; one each by default.
    type: array
    items: {$ref: "distance#/$defs/ratio"}
    minItems: 2
  covariates: {$ref: "distance#/$defs/covariates"}
  distance: {$ref: "distance#/$defs/distance"}
  propensity_caliper: {$ref: "distance#/$defs/propensity_caliper"}
  calipers: {$ref: "distance#/$defs/calipers"}
  exact: {$ref: "distance#/$defs/exact"}
  fine_balance:
    description: Columns whose joint levels have, as nearly as can be, the same shares in every group.
    $ref: "common#/$defs/columns"
  average:
    description: Average the distances between two groups in a set, so that every group counts the same.
    type: boolean
    default: false
  fallback:
    description: In an exact stratum too small for `ratio`, take one unit of each group instead of stopping.
    type: boolean
    default: false
  improve:
    description: Match each group afresh to the others until nothing is gained.
    type: boolean
    default: false
  bound_effort:
    description: For three groups, the millions of distances that may be computed to prove a smaller gap.
    type: number
    minimum: 0
    maximum: 1000000
    default: 500
  solver: {$ref: "distance#/$defs/solver"}
