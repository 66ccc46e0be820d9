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
  hand_plan:
    description: The tests that a person chose for the other part, after exploring this one.
    type: object
    additionalProperties: false
    required: [seal, tests]
    properties:
      seal:
        description: Copy it from the report of `explore:`; it ties the plan to the part that was seen.
        type: string
      tests:
        description: The one-sided tests, in the order in which to make them.
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          required: [outcome, alternative]
          properties:
            outcome: {description: One of the analysis's outcomes., type: string}
            alternative: {description: "The direction to test: greater or less.", enum: [greater, less]}
            statistic: {$ref: "statistic#/$defs/statistic"}
