description: One test of no effect that looks hardest where a tree finds large absolute differences.
x-code:
  method: subgroups.nested_subgroups:NestedSubgroups
  findings: subgroups.largest_findings:nested_findings
  plots: subgroups.plots:subgroup_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
required: [modifiers]
properties:
  method: {const: nested_subgroups}
  modifiers: {$ref: "subgroups#/$defs/modifiers"}
  statistic:
    description: The test statistic, one for pairs. A time to an event takes `log_rank`.
    $ref: "statistic#/$defs/statistic"
    default: wilcoxon
  alternative: {$ref: "subgroups#/$defs/alternative"}
  tolerance: {$ref: "subgroups#/$defs/tolerance"}
  complexity: {$ref: "subgroups#/$defs/complexity"}
  min_split: {$ref: "subgroups#/$defs/min_split"}
  min_leaf: {$ref: "subgroups#/$defs/min_leaf"}
  ties: {$ref: "statistic#/$defs/ties"}
