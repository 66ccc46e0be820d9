# An entry of `power` for matched pairs whose effect differs between groups.
additionalProperties: false
properties:
  groups:
    description: The groups of pairs, by name.
    type: object
    minProperties: 2
    maxProperties: 12
    propertyNames: {$ref: "common#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [effect]
      properties:
        effect: {description: The mean of a pair's difference., type: number, minimum: 0, maximum: 1000000}
        sd: {description: Its standard deviation., type: number, minimum: 0.000001, maximum: 1000000, default: 1}
        share: {description: The group's size beside the others'., type: number, exclusiveMinimum: 0, maximum: 1000000, default: 1}
        errors: {$ref: "power#/$defs/errors"}
        levels:
          description: The group's level of each modifier; unless given, its name is the level of the only one.
          type: object
          additionalProperties: {$ref: "common#/$defs/label"}
          minProperties: 1
          maxProperties: 4
  idle_covariates:
    description: How many binary covariates that modify nothing are also given to trees and to submax.
    type: integer
    minimum: 0
    maximum: 6
    default: 0
  methods:
    description: The analyses to compare; unless given, all.
    type: array
    items: {enum: [whole_sample, subgroups, subgroup_tree, nested_subgroups, submax]}
    minItems: 1
    uniqueItems: true
  statistics:
    description: The statistics to compare. Submax is tried with those that suit it.
    $ref: "power#/$defs/statistics"
    default: [wilcoxon, {name: u, m: 8, lo: 7, hi: 8}, huber]
  combiner: {$ref: "subgroups#/$defs/combiner"}
  scale: {$ref: "analyses/submax#/properties/scale"}
  exact_share:
    description: The share of the pairs that agree on every covariate, and so help to grow a tree.
    type: number
    minimum: 0.1
    maximum: 1
    default: 1
  complexity: {$ref: "subgroups#/$defs/complexity"}
  min_split: {$ref: "subgroups#/$defs/min_split"}
  min_leaf: {$ref: "subgroups#/$defs/min_leaf"}
  errors: {$ref: "power#/$defs/errors", default: normal}
  pairs: {$ref: "power#/$defs/sizes"}
  alternative: {$ref: "power#/$defs/alternative", default: greater}
  gamma: {$ref: "power#/$defs/gammas", default: 2}
  alpha: {$ref: "power#/$defs/alpha"}
  target: {$ref: "power#/$defs/target"}
  replicates: {$ref: "power#/$defs/replicates"}
