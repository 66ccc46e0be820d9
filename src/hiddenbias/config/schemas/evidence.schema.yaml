# Settings that the analyses by evidence factors share.
$defs:
  alternative:
    description: The direction in which treatment is expected to move the outcome.
    enum: [greater, less]
    default: greater
  combiner:
    $ref: "combining#/$defs/combiner"
    default: truncated_product
  also_combine:
    description: More combiners, for comparison in the table of partial conjunctions only.
    type: array
    items: {$ref: "combining#/$defs/combiner"}
    maxItems: 10
  factor_gamma:
    description: Some factors' own values of Γ, for the grid of joint evidence and its border.
    type: object
    additionalProperties: {$ref: "common#/$defs/gammas"}
  null_effects:
    description: The effects of the treatment to test, in the outcome's units.
    type: array
    items: {type: number}
    minItems: 1
    maxItems: 100
    uniqueItems: true
    default: [0]
