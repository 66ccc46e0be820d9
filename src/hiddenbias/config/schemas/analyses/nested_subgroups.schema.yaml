description: One test of no effect that looks hardest where a tree finds large absolute differences.
type: object
additionalProperties: false
x-groups: 2
required: [modifiers]
properties:
  method: {const: nested_subgroups}
  modifiers: {$ref: "subgroups#/$defs/modifiers"}
  statistic: {$ref: "subgroups#/$defs/statistic"}
  alternative: {$ref: "subgroups#/$defs/alternative"}
  tolerance: {$ref: "subgroups#/$defs/tolerance"}
  complexity: {$ref: "subgroups#/$defs/complexity"}
  min_split: {$ref: "subgroups#/$defs/min_split"}
  min_leaf: {$ref: "subgroups#/$defs/min_leaf"}
  ties: {$ref: "statistic#/$defs/ties"}
