# Shapes that several methods share. `x-column` marks a string as the name of a data column:
# the workflow collects these to decide what each stage may see.
$defs:
  column:
    type: string
    minLength: 1
    x-column: true
  columns:
    type: array
    items: {$ref: "common#/$defs/column"}
    uniqueItems: true
  label:
    type: [string, number, boolean]
  name:
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9_-]{0,63}(?![\\s\\S])"
    x-expected: a name of up to 64 letters, digits, '_' and '-' that starts with a letter or digit
  gamma:
    type: number
    minimum: 1
    maximum: 1000000
  gammas:
    type: array
    items: {$ref: "common#/$defs/gamma"}
    minItems: 1
    maxItems: 1000
  alpha:
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 0.5
  alternative:
    enum: [greater, less, two-sided]
  seed:
    type: integer
    minimum: 0
