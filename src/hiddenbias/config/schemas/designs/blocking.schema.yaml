description: Blocks of similar units, all of one size, made without regard to the groups.
x-code:
  method: blocking:Blocking
  findings: blocking_findings:blocking_findings
type: object
additionalProperties: false
required: [size]
properties:
  method: {const: blocking}
  size:
    description: The number of units in a block.
    type: integer
    minimum: 2
    maximum: 2000
  covariates: {$ref: "distance#/$defs/covariates"}
  distance: {$ref: "distance#/$defs/distance"}
  starts:
    description: The number of random starts, of which the best is kept.
    type: integer
    minimum: 1
    maximum: 10000
    default: 10
  improve:
    description: After each start, let units of different blocks swap places until little is gained.
    type: boolean
    default: false
  jobs:
    description: The number of jobs that share the starts; the result does not depend on it.
    type: integer
    minimum: 1
    maximum: 1000
    default: 1
