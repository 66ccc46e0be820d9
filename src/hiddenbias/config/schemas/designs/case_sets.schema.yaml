description: >-
  For narrow cases, marginal cases and controls that were matched to one case each: pairs narrow
  with marginal cases, and pools their controls.
x-code:
  method: case_sets:CaseSets
  findings: two_groups_findings:case_sets_findings
type: object
additionalProperties: false
x-groups: 3
required: [sets]
properties:
  method: {const: case_sets}
  sets:
    x-set-label: true
    description: The column whose ids link each case with its own controls.
    $ref: "common#/$defs/column"
  covariates: {$ref: "distance#/$defs/covariates"}
  distance: {$ref: "distance#/$defs/distance"}
  exact: {$ref: "distance#/$defs/exact"}
  fine_balance:
    description: Columns whose joint distribution is made as nearly equal as can be in the paired cases.
    $ref: "common#/$defs/columns"
  solver: {$ref: "distance#/$defs/solver"}
