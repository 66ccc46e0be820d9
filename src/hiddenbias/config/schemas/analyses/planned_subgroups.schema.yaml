description: Groups found by a tree in a planning sample, and tested in the rest.
x-code:
  method: subgroups.planned_subgroups:PlannedSubgroups
  findings: subgroups.combined_findings:planned_findings
  plots: subgroups.plots:subgroup_plots
x-planning-parts: [1]
type: object
additionalProperties: false
x-times: true
x-groups: 2
required: [modifiers]
properties:
  method: {const: planned_subgroups}
  modifiers: {$ref: "subgroups#/$defs/modifiers"}
  split:
    $ref: "split#/$defs/split"
    default: {method: random}
  statistic: {$ref: "subgroups#/$defs/statistic"}
  alternative: {$ref: "subgroups#/$defs/alternative"}
  combiner: {$ref: "subgroups#/$defs/combiner"}
  tolerance: {$ref: "subgroups#/$defs/tolerance"}
  complexity: {$ref: "subgroups#/$defs/complexity"}
  min_split: {$ref: "subgroups#/$defs/min_split"}
  min_leaf: {$ref: "subgroups#/$defs/min_leaf"}
  ties: {$ref: "statistic#/$defs/ties"}
