# One entry of `power`: a planned study with a real effect and no hidden bias. It has groups of
# pairs with different effects, or evidence factors, or else pairs with one outcome or many.
type: object
if: {required: [groups]}
then: {$ref: "power_groups#"}
else:
  if: {required: [factors]}
  then: {$ref: "power_factors#"}
  else: {$ref: "power#/$defs/outcomes"}
$defs:
  outcomes:
    additionalProperties: false
    required: [effects]
    properties:
      effects:
        description: The effect on each affected outcome, in standard deviations of a pair's difference.
        anyOf:
          - {$ref: "power#/$defs/effect"}
          - {type: array, items: {$ref: "power#/$defs/effect"}, minItems: 1, maxItems: 100}
      outcomes:
        description: How many independent outcomes are examined in all; unless given, only the affected ones.
        type: integer
        minimum: 1
        maximum: 100000
      errors: {$ref: "power#/$defs/errors", default: normal}
      pairs: {$ref: "power#/$defs/sizes"}
      statistics:
        description: The statistics to compare. With several, a choice among them from the data is also tried.
        $ref: "power#/$defs/statistics"
        default: [wilcoxon, {name: u, m: 8, lo: 5, hi: 8}, {name: u, m: 8, lo: 7, hi: 8}]
      methods:
        description: The ways of handling many outcomes to compare; unless given, all three, or bonferroni for one outcome.
        type: array
        items: {enum: [bonferroni, cross_screening, single_screening]}
        minItems: 1
        uniqueItems: true
      procedures:
        description: The ways to compare in which a screening method's planned tests share the level.
        type: array
        items: {$ref: "screening#/$defs/procedure"}
        minItems: 1
        uniqueItems: true
        default: [fixed_sequence]
      spread: {$ref: "screening#/$defs/spread"}
      keep: {$ref: "screening#/$defs/keep"}
      gamma: {$ref: "power#/$defs/gammas", default: 2}
      true_gamma:
        description: True biases at which to give the size and expected P-value of an unaffected outcome's test.
        $ref: "power#/$defs/gammas"
      alpha: {$ref: "power#/$defs/alpha"}
      alternative: {$ref: "power#/$defs/alternative", default: two-sided}
      detect:
        description: Whether success is finding all of the affected outcomes, or any of them.
        enum: [all, any]
        default: all
      target: {$ref: "power#/$defs/target"}
      replicates: {$ref: "power#/$defs/replicates"}
  effect: {type: number, exclusiveMinimum: 0, maximum: 10}
  errors:
    description: The shape of the distribution around the effect.
    anyOf:
      - {type: string, enum: [normal, logistic, t]}
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: t}
          df: {type: number, exclusiveMinimum: 2, description: Degrees of freedom; 4 unless given.}
  sizes:
    description: The sizes of study to try.
    type: array
    items: {type: integer, minimum: 10, maximum: 1000000}
    minItems: 1
    maxItems: 50
    uniqueItems: true
    default: [50, 100, 200, 400, 800]
  statistics:
    type: array
    items: {$ref: "statistic#/$defs/statistic"}
    minItems: 1
    maxItems: 10
  gammas:
    description: The size, or sizes, of hidden bias to which the finding should be insensitive.
    anyOf:
      - {$ref: "common#/$defs/gamma"}
      - {type: array, items: {$ref: "common#/$defs/gamma"}, minItems: 1, maxItems: 6, uniqueItems: true}
  alpha:
    description: The family-wise error rate.
    $ref: "common#/$defs/alpha"
    default: 0.05
  alternative:
    description: Whether the direction of the effects is known in advance (greater) or not.
    enum: [two-sided, greater]
  share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  target:
    description: The power that is wanted.
    $ref: "power#/$defs/share"
    default: 0.8
  replicates:
    description: Simulated studies of each size; unless given, 1,000, or 10,000 with `replicates=paper`.
    type: integer
    minimum: 100
    maximum: 1000000
