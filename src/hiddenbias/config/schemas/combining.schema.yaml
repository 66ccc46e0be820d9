# Ways to combine P-values.
$defs:
  name:
    enum: [fisher, truncated_product, simes, bonferroni, holm, stouffer, minimum_p, modified_additive]
  combiner:
    description: How P-values are combined; a name, or a name with its parameters.
    anyOf:
      - type: string
        $ref: "combining#/$defs/name"
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: truncated_product}
          truncation:
            description: Only P-values at or below this enter the product.
            type: number
            exclusiveMinimum: 0
            maximum: 1
            default: 0.2
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {const: stouffer}
          weights:
            description: One positive weight for each P-value, fixed in advance (Lipták's method).
            type: array
            items: {type: number, exclusiveMinimum: 0}
            minItems: 1
      - type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {enum: [fisher, simes, bonferroni, holm, minimum_p, modified_additive]}
