description: The largest deviate of all sets and of each level of each modifier, with closed testing.
x-code:
  method: subgroups.submax:Submax
  findings: subgroups.largest_findings:submax_findings
  plots: subgroups.plots:subgroup_plots
type: object
additionalProperties: false
x-times: true
x-groups: 2
required: [modifiers]
properties:
  method: {const: submax}
  modifiers: {$ref: "subgroups#/$defs/modifiers"}
  statistic:
    description: The scores, `huber` or `mean`. A time to an event takes `log_rank`.
    $ref: "statistic#/$defs/statistic"
    default: huber
  scale:
    description: Whether M-scores are trimmed within each cell of the modifiers (group) or all together (pooled).
    enum: [group, pooled]
    default: group
  alternative: {$ref: "subgroups#/$defs/alternative"}
  ties: {$ref: "statistic#/$defs/ties"}
