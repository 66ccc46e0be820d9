description: The first of the study's three groups against the other two, tested in order.
x-code:
  method: evidence.two_controls:TwoControls
  findings: evidence.findings:two_control_findings
  plots: evidence.plots:two_control_plots
type: object
additionalProperties: false
x-times: true
x-groups: 3
properties:
  method: {const: two_controls}
  alternative: {$ref: "evidence#/$defs/alternative"}
  statistic: {$ref: "statistic#/$defs/statistic"}
  ties: {$ref: "statistic#/$defs/ties"}
