description: Every unit is used, in sets with one treated unit or one control, at the least total distance.
x-code:
  method: full:Full
  findings: two_groups_findings:full_findings
type: object
additionalProperties: false
x-groups: 2
x-cores: 4
properties:
  method: {const: full}
  covariates: {$ref: "distance#/$defs/covariates"}
  distance: {$ref: "distance#/$defs/distance"}
  propensity_score: {$ref: "distance#/$defs/propensity_score"}
  propensity_caliper: {$ref: "distance#/$defs/propensity_caliper"}
  calipers: {$ref: "distance#/$defs/calipers"}
  max_controls:
    description: The most controls that may share a treated unit; by default no limit.
    $ref: "distance#/$defs/ratio"
  max_treated:
    description: The most treated units that may share a control; by default no limit.
    $ref: "distance#/$defs/ratio"
  min_controls:
    description: The fewest controls in a set. Above 1, every set has one treated unit.
    $ref: "distance#/$defs/ratio"
    default: 1
  min_treated:
    description: The fewest treated units in a set. Above 1, every set has one control.
    $ref: "distance#/$defs/ratio"
    default: 1
  exact: {$ref: "distance#/$defs/exact"}
  almost_exact: {$ref: "distance#/$defs/almost_exact"}
  partial: {$ref: "distance#/$defs/partial"}
  solver: {$ref: "distance#/$defs/solver"}
