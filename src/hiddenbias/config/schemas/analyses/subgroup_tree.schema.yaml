description: Groups found by a tree from the absolute differences, with closed testing for each.
x-code:
  method: subgroups.subgroup_tree:SubgroupTree
  findings: subgroups.combined_findings:tree_findings
  plots: subgroups.plots:subgroup_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
properties:
  method: {const: subgroup_tree}
  modifiers:
    description: The covariates that might modify the effect; by default, the basic covariates of a strength-k match.
    $ref: "subgroups#/$defs/modifiers"
  re_pair:
    description: Whether inexact pairs are broken and paired again within the groups; by default, after a strength-k match.
    type: boolean
  statistic: {$ref: "subgroups#/$defs/statistic"}
  alternative: {$ref: "subgroups#/$defs/alternative"}
  combiner: {$ref: "subgroups#/$defs/combiner"}
  tolerance: {$ref: "subgroups#/$defs/tolerance"}
  complexity: {$ref: "subgroups#/$defs/complexity"}
  min_split: {$ref: "subgroups#/$defs/min_split"}
  min_leaf: {$ref: "subgroups#/$defs/min_leaf"}
  ties: {$ref: "statistic#/$defs/ties"}
