description: The first of the study's three groups against the other two, tested in order.
type: object
additionalProperties: false
x-groups: 3
properties:
  method: {const: two_controls}
  alternative: {$ref: "factors#/$defs/alternative"}
  statistic: {$ref: "statistic#/$defs/statistic"}
  ties: {$ref: "statistic#/$defs/ties"}
