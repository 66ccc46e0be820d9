# One entry of `studies`. The design and each analysis are checked against their method's schema.
type: object
additionalProperties: false
required: [data, design]
properties:
  title: {type: string, description: The heading of the report.}
  description: {type: string, description: A paragraph under the heading.}
  data:
    description: The data file, relative to the config file, with one row for each person.
    $ref: "data#/$defs/source"
  id:
    description: A column that identifies people; a repeated value is an error.
    $ref: "common#/$defs/column"
  derive:
    description: New columns, made from those of the file.
    $ref: "data#/$defs/derive"
  include:
    description: The condition that a row must meet to enter the study.
    $ref: "data#/$defs/condition"
  nominal:
    description: Columns whose numbers are codes for unordered categories.
    $ref: "common#/$defs/columns"
  labels:
    description: Words and units for columns and outcomes, in place of the file's own labels.
    type: object
    additionalProperties: {type: string, minLength: 1, maxLength: 200}
  treatment:
    description: The column that divides people into groups.
    $ref: "data#/$defs/treatment"
  outcomes:
    description: The outcome columns, which the design never sees.
    $ref: "data#/$defs/outcomes"
    default: []
  design:
    description: "How sets are formed, such as {method: optimal, covariates: [age, sex]}."
    type: object
  balance:
    description: More columns whose balance is reported, beside those of the design.
    $ref: "common#/$defs/columns"
    default: []
  gamma:
    description: The sizes of hidden bias to allow for.
    $ref: "common#/$defs/gammas"
    default: [1, 1.25, 1.5, 2, 3]
  alpha:
    description: The level of tests; intervals have coverage 1 - alpha.
    $ref: "common#/$defs/alpha"
    default: 0.05
  distribution:
    description: Where the P-values of scores come from, unless a statistic says otherwise.
    $ref: "statistic#/$defs/distribution"
    default: auto
  seed:
    description: The seed of splits and random starts.
    $ref: "common#/$defs/seed"
  analyses:
    description: The analyses, by name.
    type: object
    propertyNames: {$ref: "common#/$defs/name"}
    additionalProperties: {type: object}
    default: {}
