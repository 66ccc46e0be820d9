description: Sets that were made elsewhere. Without `sets`, `pairs` or `members`, all units form one stratum.
x-code:
  method: given:Given
  findings: given_findings:given_findings
type: object
additionalProperties: false
properties:
  method: {const: given}
  sets:
    x-set-label: true
    description: The column of set ids, or several columns whose combinations are the strata.
    anyOf:
      - {$ref: "common#/$defs/column"}
      - {$ref: "common#/$defs/columns"}
  pairs:
    description: A second table with a row for each pair, which holds the ids of its members or their 1-based row positions in the data.
    type: object
    additionalProperties: false
    required: [data]
    properties:
      data: {$ref: "data#/$defs/source"}
      treated:
        description: The column of that table that points to the treated units.
        type: string
        default: treated
      control:
        description: The column of that table that points to the controls, or a column for each of several.
        anyOf:
          - {type: string}
          - {type: array, items: {type: string}, minItems: 1, uniqueItems: true}
        default: control
      by:
        description: "What the table holds: `row` for positions, `id` for the study's `id`, or the values of another column."
        anyOf:
          - {const: row}
          - {$ref: "common#/$defs/column", x-set-label: true}
  members:
    description: A second table with a row for each unit that is in a set.
    type: object
    additionalProperties: false
    required: [data]
    properties:
      data: {$ref: "data#/$defs/source"}
      row:
        description: The column of that table that holds the unit's 1-based row position in the data.
        type: string
        default: row
      set:
        description: The column of that table that holds its set's id.
        type: string
        default: set
  covariates:
    description: Columns whose balance is reported.
    $ref: "common#/$defs/columns"
