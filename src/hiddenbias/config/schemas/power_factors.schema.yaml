# An entry of `power` for a study with evidence factors.
additionalProperties: false
properties:
  factors:
    description: The design, under the name of the analysis that suits it.
    anyOf:
      - type: object
        additionalProperties: false
        required: [method]
        properties:
          method: {const: three_groups}
          effects:
            description: The shifts of the most and the middle exposed groups from the least, in standard deviations.
            type: array
            items: {$ref: "#/$defs/effect"}
            minItems: 2
            maxItems: 2
          risks:
            description: For a binary outcome, the three groups' chances of the event, the most exposed first.
            $ref: "#/$defs/three_shares"
          ratio: {$ref: "#/$defs/ratio"}
          apart: {$ref: "analyses/three_groups#/properties/apart"}
          statistic: {$ref: "statistic#/$defs/statistic"}
      - type: object
        additionalProperties: false
        required: [method, exposed]
        properties:
          method: {const: case_control}
          exposed:
            description: The chances of exposure among narrow cases, marginal cases and controls.
            $ref: "#/$defs/three_shares"
          ratio: {$ref: "#/$defs/ratio"}
          statistic: {$ref: "statistic#/$defs/statistic"}
      - type: object
        additionalProperties: false
        required: [method, effect, steps]
        properties:
          method: {const: elaborate_theory}
          effect: {$ref: "#/$defs/effect"}
          steps:
            description: In order and by name, the conditions that should strengthen the effect.
            type: object
            minProperties: 1
            maxProperties: 7
            propertyNames: {$ref: "common#/$defs/name"}
            additionalProperties:
              type: object
              additionalProperties: false
              required: [effect, share]
              properties:
                effect: {$ref: "#/$defs/effect"}
                share: {description: The share of the treated who meet it., $ref: "power#/$defs/share"}
          statistic: {$ref: "statistic#/$defs/statistic"}
          step_statistic: {$ref: "statistic#/$defs/statistic"}
      - type: object
        additionalProperties: false
        required: [method, effect, instruments, uptake]
        properties:
          method: {const: reinforced}
          effect: {$ref: "#/$defs/effect"}
          instruments:
            description: In order and by name, the share of the units that each instrument encourages.
            type: object
            minProperties: 1
            maxProperties: 3
            propertyNames: {$ref: "common#/$defs/name"}
            additionalProperties: {$ref: "power#/$defs/share"}
          uptake:
            description: The chance of treatment in each combination of the instruments, from none to all.
            type: array
            items: {type: number, minimum: 0, maximum: 1}
          size: {description: The units in a stratum., type: integer, minimum: 2, maximum: 2000, default: 25}
          statistic: {$ref: "statistic#/$defs/statistic"}
  sets: {$ref: "power#/$defs/sizes"}
  at_least:
    description: How many factors should show an effect for the study to succeed.
    type: integer
    minimum: 1
    default: 1
  combiners:
    description: The combiners to compare.
    type: array
    items: {$ref: "combining#/$defs/combiner"}
    minItems: 1
    maxItems: 6
    default: [truncated_product, fisher]
  factor_gamma:
    description: A Γ of their own for some factors, in place of each `gamma`.
    type: object
    additionalProperties: {$ref: "common#/$defs/gamma"}
  errors: {$ref: "power#/$defs/errors", default: normal}
  alternative: {$ref: "evidence#/$defs/alternative"}
  gamma: {$ref: "power#/$defs/gammas", default: 2}
  alpha: {$ref: "power#/$defs/alpha"}
  target: {$ref: "power#/$defs/target"}
  replicates: {$ref: "power#/$defs/replicates"}
$defs:
  effect:
    description: What is added to an outcome, in its standard deviations.
    type: number
    minimum: -10
    maximum: 10
  three_shares: {type: array, items: {$ref: "power#/$defs/share"}, minItems: 3, maxItems: 3}
  ratio:
    description: The units that a set takes from each group.
    type: array
    items: {type: integer, minimum: 1, maximum: 20}
    minItems: 3
    maxItems: 3
    default: [1, 1, 1]
