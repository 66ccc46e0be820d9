# Settings that the analyses of many outcomes share.
$defs:
  statistics:
    description: The candidate statistics; unless given, one that suits each outcome and the design.
    type: array
    items: {$ref: "statistic#/$defs/statistic"}
    minItems: 1
    maxItems: 20
  alternative:
    description: The direction of the effects sought; two-sided allows either for each outcome.
    $ref: "common#/$defs/alternative"
    default: two-sided
  keep:
    description: How many outcomes a plan passes on to be tested; unless given, all of them.
    type: integer
    minimum: 1
  procedure:
    description: How the planned tests share the family-wise error rate.
    enum: [fixed_sequence, fallback, recycling, holm, bonferroni]
    default: fixed_sequence
  spread:
    description: For fallback and recycling, how many leading outcomes start with a share of alpha.
    type: integer
    minimum: 1
    maximum: 1000
    default: 2
