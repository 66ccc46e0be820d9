# Settings that the analyses of effect modification share.
$defs:
  statistic:
    description: The test statistic; by default, one that suits each outcome and the design.
    $ref: "statistic#/$defs/statistic"
  alternative:
    description: Whether treatment is thought to raise the outcome, to lower it, or either.
    $ref: "common#/$defs/alternative"
    default: greater
  combiner:
    description: How the groups' P-values are combined.
    $ref: "combining#/$defs/combiner"
    default: {name: truncated_product, truncation: 0.05}
  modifiers:
    description: The covariates that might modify the effect.
    $ref: "common#/$defs/columns"
    minItems: 1
  tolerance:
    description: For numeric modifiers, how far the members of a set may differ and still help to grow the tree.
    type: object
    propertyNames: {$ref: "common#/$defs/column"}
    additionalProperties: {type: number, minimum: 0}
    default: {}
  complexity:
    description: The share of the variation in ranks that a split must explain; by default 0.01, or 10 / sets if that is more.
    type: number
    exclusiveMinimum: 0
    maximum: 1
  min_split:
    description: The fewest sets in a node that may be split.
    type: integer
    minimum: 2
    default: 20
  min_leaf:
    description: The fewest sets in a leaf.
    type: integer
    minimum: 1
    default: 7
