description: Tests within groups fixed in advance, combined, with closed testing for each group.
x-code:
  method: subgroups.subgroups:Subgroups
  findings: subgroups.combined_findings:subgroups_findings
  plots: subgroups.plots:subgroup_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
required: [modifiers]
properties:
  method: {const: subgroups}
  modifiers: {$ref: "subgroups#/$defs/modifiers"}
  statistic: {$ref: "subgroups#/$defs/statistic"}
  alternative: {$ref: "subgroups#/$defs/alternative"}
  combiner: {$ref: "subgroups#/$defs/combiner"}
  group_gamma:
    description: "Further cases in which each group has a Γ of its own, such as [{young: 3, old: 1.5}]."
    type: array
    maxItems: 1000
    items:
      type: object
      additionalProperties: {$ref: "common#/$defs/gamma"}
    default: []
  ties: {$ref: "statistic#/$defs/ties"}
