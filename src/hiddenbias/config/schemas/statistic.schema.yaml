# The test statistics, and the settings that say how an outcome is compared.
# The defaults of a statistic's parameters are in its row of sensitivity/definitions.py.
$defs:
  statistic:
    description: A statistic's name, or a mapping with its name and parameters.
    anyOf:
      - type: string
        enum: [sign, wilcoxon, u, huber, ranked_huber, mean, van_elteren, aligned_rank,
               weighted_rank, weighted_huber, adaptive, mantel_haenszel, mcnemar, log_rank]
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {enum: [sign, wilcoxon, mantel_haenszel, mcnemar, log_rank]}
          distribution: {$ref: "statistic#/$defs/distribution"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: u}
          m: {$ref: "statistic#/$defs/m"}
          lo: {$ref: "statistic#/$defs/lo"}
          hi: {$ref: "statistic#/$defs/hi"}
          scores: {enum: [exact, approximate], description: "Binomial coefficients, or their large-sample limit."}
          distribution: {$ref: "statistic#/$defs/distribution"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: huber}
          inner: {$ref: "statistic#/$defs/inner"}
          trim: {$ref: "statistic#/$defs/trim"}
          quantile: {$ref: "statistic#/$defs/quantile"}
          distribution: {$ref: "statistic#/$defs/distribution"}
          bound: {$ref: "statistic#/$defs/bound"}
          weights: {$ref: "statistic#/$defs/weights"}
          pool: {$ref: "statistic#/$defs/pool"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: ranked_huber}
          inner: {$ref: "statistic#/$defs/inner"}
          trim: {$ref: "statistic#/$defs/trim"}
          quantile: {$ref: "statistic#/$defs/quantile"}
          distribution: {$ref: "statistic#/$defs/distribution"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: mean}
          distribution: {$ref: "statistic#/$defs/distribution"}
          bound: {$ref: "statistic#/$defs/bound"}
          weights: {$ref: "statistic#/$defs/weights"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: van_elteren}
          distribution: {$ref: "statistic#/$defs/distribution"}
          bound: {$ref: "statistic#/$defs/bound"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: aligned_rank}
          distribution: {$ref: "statistic#/$defs/distribution"}
          bound: {$ref: "statistic#/$defs/bound"}
          pool: {$ref: "statistic#/$defs/pool"}
          centre: {enum: [mean, median, hodges_lehmann], description: What is subtracted from each set.}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: weighted_rank}
          m: {$ref: "statistic#/$defs/m"}
          lo: {$ref: "statistic#/$defs/lo"}
          hi: {$ref: "statistic#/$defs/hi"}
          distribution: {$ref: "statistic#/$defs/distribution"}
          bound: {$ref: "statistic#/$defs/bound"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: weighted_huber}
          m: {$ref: "statistic#/$defs/m"}
          lo: {$ref: "statistic#/$defs/lo"}
          hi: {$ref: "statistic#/$defs/hi"}
          inner: {$ref: "statistic#/$defs/inner"}
          trim: {$ref: "statistic#/$defs/trim"}
          quantile: {$ref: "statistic#/$defs/quantile"}
          distribution: {$ref: "statistic#/$defs/distribution"}
          bound: {$ref: "statistic#/$defs/bound"}
          weights: {$ref: "statistic#/$defs/weights"}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: adaptive}
          distribution: {$ref: "statistic#/$defs/distribution"}
          of:
            description: The statistics to choose among.
            type: array
            minItems: 2
            maxItems: 10
            items: {type: [string, object]}
  m: {type: integer, minimum: 1, maximum: 100, description: Pairs or sets in each subset.}
  lo: {type: integer, minimum: 1, maximum: 100, description: "First place counted, by absolute difference or range."}
  hi: {type: integer, minimum: 1, maximum: 100, description: Last place counted.}
  weights:
    description: Whether sets weigh by their precision, equally, or as in the R package senstrat.
    enum: [precision, equal, senstrat]
  pool:
    description: Whether strata with only one group take part in scales and ranks (all) or not.
    enum: [compared, all]
  inner:
    description: Differences below this many scales count as zero.
    type: number
    minimum: 0
  trim:
    description: Differences above this many scales count no more than those at it.
    type: number
    exclusiveMinimum: 0
  quantile:
    description: The quantile of the absolute differences that is the scale.
    type: number
    exclusiveMinimum: 0
    maximum: 1
  distribution:
    description: Where P-values come from; auto is Normal where that is accurate, and exact elsewhere.
    enum: [auto, normal, exact]
  bound:
    description: How the worst case is found in sets and strata; auto suits the design.
    enum: [auto, separable, taylor]
  ties:
    description: Whether values that differ only by rounding error are ties (tolerant) or not (raw).
    enum: [tolerant, raw]
    default: tolerant
  effect:
    description: A constant shift (additive), or one that cannot take an outcome below zero (tobit).
    enum: [additive, tobit]
    default: additive
  adjust:
    description: Covariates to remove from the outcome by robust regression before it is scored.
    $ref: "common#/$defs/columns"
