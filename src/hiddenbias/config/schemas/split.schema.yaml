# How a matched sample is divided into two parts. No split looks at an outcome.
$defs:
  split:
    description: How the matched sample is divided into parts 1 and 2.
    anyOf:
      - type: object
        additionalProperties: false
        required: [method]
        properties:
          method: {const: random}
          fraction:
            description: Share of the sets in part 1; unless given, 0.5 for cross-screening and otherwise 0.2.
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          clusters:
            description: A column of clusters, such as schools, each of which stays within one part.
            $ref: "common#/$defs/column"
      - type: object
        additionalProperties: false
        required: [method, sets]
        properties:
          method: {const: given}
          sets:
            description: The sets of part 1, numbered as in matched.csv; a list, or a text file that lists them.
            anyOf:
              - {type: array, items: {type: integer, minimum: 1}, minItems: 1}
              - {type: string, minLength: 1, x-file: true}
      - type: object
        additionalProperties: false
        required: [method, first]
        properties:
          method: {const: covariate}
          first:
            description: The condition on covariates that defines part 1.
            $ref: "data#/$defs/condition"
