# The keys that say how far apart two units are, shared by the designs that minimise a distance.
$defs:
  kind:
    enum: [rank_mahalanobis, mahalanobis, propensity, mismatch]
  distance:
    description: One kind of distance on `covariates`, or a list of components to be summed.
    default: rank_mahalanobis
    anyOf:
      - {$ref: "distance#/$defs/kind"}
      - type: array
        minItems: 1
        maxItems: 100
        items:
          type: object
          additionalProperties: false
          properties:
            distance:
              description: The kind of this component.
              $ref: "distance#/$defs/kind"
              default: rank_mahalanobis
            covariates:
              description: Its columns; by default the design's `covariates`.
              $ref: "common#/$defs/columns"
            weight:
              description: Its multiplier in the sum.
              $ref: "distance#/$defs/weight"
              default: 1
            squared:
              description: Use the square of a Mahalanobis or propensity distance.
              type: boolean
  weight:
    type: number
    minimum: 1.0e-9
    maximum: 1.0e+18
  width:
    type: number
    minimum: 0
    maximum: 1.0e+18
  propensity_score:
    description: A column of your own propensity scores, for the `propensity` distance and the caliper.
    $ref: "common#/$defs/column"
  propensity_caliper:
    description: The widest gap within a set, in standard deviations of the propensity score's logit.
    anyOf:
      - {$ref: "distance#/$defs/width"}
      - type: object
        additionalProperties: false
        required: [width]
        properties:
          width: {$ref: "distance#/$defs/width"}
          penalty:
            description: Allow wider gaps, at this cost for each standard deviation of excess.
            $ref: "distance#/$defs/weight"
          covariates:
            description: The columns of the propensity model; by default the design's `covariates`.
            $ref: "common#/$defs/columns"
  calipers:
    description: For each numeric column named, the widest gap within a set, in its own units.
    type: object
    propertyNames: {$ref: "common#/$defs/column"}
    additionalProperties:
      anyOf:
        - {$ref: "distance#/$defs/width"}
        - type: object
          additionalProperties: false
          required: [width]
          properties:
            width: {$ref: "distance#/$defs/width"}
            penalty:
              description: Allow wider gaps, at this cost for each unit of excess.
              $ref: "distance#/$defs/weight"
  covariates:
    description: The columns on which units should be close.
    $ref: "common#/$defs/columns"
  exact:
    description: Columns on which the units of a set must agree.
    $ref: "common#/$defs/columns"
  almost_exact:
    description: Columns on which the units of a set disagree as seldom as possible.
    $ref: "common#/$defs/columns"
  partial:
    description: If not everyone can be matched, match as many as can be and list the others.
    type: boolean
    default: false
  ratio:
    type: integer
    minimum: 1
    maximum: 10000000
  solver:
    description: The minimum-cost flow solver; `auto` takes networkx while the network is small.
    enum: [auto, networkx, ortools]
    default: auto
