# From a file to a cohort: how the file is read, who is included, and what is measured.
$defs:
  source:
    description: A data file, or a file or named data set with options.
    x-source: true
    anyOf:
      - {type: string, minLength: 1, x-file: true}
      - type: object
        additionalProperties: false
        properties:
          file: {type: string, minLength: 1, x-file: true, description: "Path, relative to the config file."}
          dataset: {type: string, minLength: 1, description: A data set known by name.}
          stand_in: {type: string, minLength: 1, description: Says what these data stand in for; shown on every result.}
          format:
            enum: [text, excel, stata, spss, sas, xport, r, parquet]
            description: The kind of file, when its contents and name do not tell.
          sheet: {type: [string, integer], description: "Name or number, from 1, of the Excel sheet."}
          object: {type: string, minLength: 1, description: Name of the data frame or matrix in an R file.}
          header: {type: integer, minimum: 1, description: "Line or sheet row, from 1, that holds the column names."}
          encoding: {type: string, minLength: 1, description: "Text encoding, such as utf-8 or cp1250."}
          separator: {type: string, minLength: 1, description: "One character, or 'tab' or 'space'."}
          fill: {type: boolean, description: true lets a line of a text file stop short of the last columns.}
          decimal: {enum: [".", ","], description: The decimal mark; the other mark may then group thousands.}
          value_labels: {type: boolean, description: "false reads a Stata or SPSS file's codes and ignores their labels."}
          missing:
            description: Codes that mean missing, as a list for all columns or a list for each named column or pattern.
            anyOf:
              - {type: [string, number]}
              - {type: array, items: {$ref: "common#/$defs/label"}}
              - type: object
                additionalProperties: {$ref: "data#/$defs/labels"}
          not_missing:
            type: array
            items: {type: string}
            description: Usual spellings of missing, such as NA, that are real labels in this file.
          dates:
            description: How dates such as 01/02/2020 are written, in every column or in each named one; `excel` for a spreadsheet's serial numbers, and `none` if they are not dates.
            anyOf:
              - {$ref: "data#/$defs/date_order"}
              - {type: object, additionalProperties: {$ref: "data#/$defs/date_order"}}
          pairs: {$ref: "data#/$defs/pairs"}
          sets: {$ref: "data#/$defs/sets"}
          differences:
            description: Each row holds a pair, and these columns its treated minus control differences.
            type: array
            items: {type: string, minLength: 1}
            minItems: 1
          repeated: {$ref: "data#/$defs/repeated"}
          counts: {type: string, minLength: 1, description: Column that says how many people each row stands for.}

  pairs:
    description: Each row holds a pair, and becomes two rows.
    type: object
    additionalProperties: false
    required: [columns]
    properties:
      columns:
        description: "Each new column with the two that it comes from: the treated member's, then the control's."
        type: object
        minProperties: 1
        additionalProperties:
          type: array
          items: {type: string, minLength: 1}
          minItems: 2
          maxItems: 2
      set: {type: string, minLength: 1, default: pair, description: Column that identifies the pair; made if absent.}
      group: {type: string, minLength: 1, default: group, description: "New column that holds 'treated' or 'control'."}

  sets:
    description: Each row holds a matched set, and becomes a row for each member. A set may have gaps.
    type: object
    additionalProperties: false
    required: [columns]
    properties:
      columns:
        description: "Each new column with those that it comes from: the treated member's, then each control's."
        type: object
        minProperties: 1
        additionalProperties:
          type: array
          items: {type: string, minLength: 1}
          minItems: 2
      set: {type: string, minLength: 1, default: set, description: Column that identifies the set; made if absent.}
      group: {type: string, minLength: 1, default: group, description: "New column that holds 'treated' or 'control'."}

  date_order:
    type: string
    enum: [day_first, month_first, year_first, excel, none]

  limit:
    type: [number, string]
    pattern: '^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?$'
    x-expected: a number, or a date such as 2020-01-31

  repeated:
    description: Each person has several rows, which become one.
    type: object
    additionalProperties: false
    required: [person, measures]
    properties:
      person: {type: string, minLength: 1, description: Column that identifies the person.}
      order: {type: string, minLength: 1, description: "Numeric column that orders a person's rows; else the file's order."}
      measures:
        description: New columns, each a summary of one column over some of a person's rows.
        type: object
        minProperties: 1
        additionalProperties:
          type: object
          additionalProperties: false
          required: [column]
          properties:
            column: {type: string, minLength: 1}
            where: {$ref: "data#/$defs/condition"}
            transform: {$ref: "data#/$defs/transform"}
            offset: {$ref: "data#/$defs/offset"}
            summary: {enum: [mean, median, min, max, sum, count, first, last], default: mean}

  labels:
    anyOf:
      - {type: [string, number, boolean]}
      - {type: array, items: {$ref: "common#/$defs/label"}, minItems: 1}

  comparison:
    type: object
    additionalProperties: false
    required: [column]
    minProperties: 2
    x-expected: "a column and a test of it, such as {column: age, at_least: 18}"
    properties:
      column: {$ref: "common#/$defs/column"}
      equals: {$ref: "common#/$defs/label"}
      in: {type: array, items: {$ref: "common#/$defs/label"}, minItems: 1}
      not_in: {type: array, items: {$ref: "common#/$defs/label"}, minItems: 1}
      at_most: {$ref: "data#/$defs/limit"}
      at_least: {$ref: "data#/$defs/limit"}
      above: {$ref: "data#/$defs/limit"}
      below: {$ref: "data#/$defs/limit"}
      missing: {type: boolean}

  condition:
    description: A test of one column, or a list of tests that must all hold.
    x-condition: true
    anyOf:
      - {$ref: "data#/$defs/comparison"}
      - {type: array, items: {$ref: "data#/$defs/comparison"}, minItems: 1}

  transform:
    enum: [log, log2, log10, sqrt]

  offset:
    description: Added before the transform. `if_zero` adds 1 to a column that holds a zero, and nothing to others.
    anyOf:
      - {type: number}
      - {type: string, enum: [if_zero]}

  derive:
    description: New columns, each made by one operation.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      minProperties: 1
      properties:
        when: {$ref: "data#/$defs/condition"}
        cases:
          description: Labels, each with the condition that earns it. No row may meet two.
          type: object
          minProperties: 1
          additionalProperties: {$ref: "data#/$defs/condition"}
        otherwise: {$ref: "common#/$defs/label"}
        bins: {$ref: "common#/$defs/column"}
        cuts: {type: array, items: {$ref: "data#/$defs/limit"}, minItems: 1, maxItems: 1000, description: The lowest value of each bin but the first.}
        labels: {type: array, items: {$ref: "common#/$defs/label"}, description: One label more than there are cuts.}
        log: {$ref: "common#/$defs/column"}
        log2: {$ref: "common#/$defs/column"}
        log10: {$ref: "common#/$defs/column"}
        sqrt: {$ref: "common#/$defs/column"}
        offset: {$ref: "data#/$defs/offset"}
        scale: {$ref: "common#/$defs/column"}
        by: {type: number, description: The factor for `scale`.}
        difference: {type: array, items: {$ref: "common#/$defs/column"}, minItems: 2, maxItems: 2}
        sum: {type: array, items: {$ref: "common#/$defs/column"}, minItems: 2}
        product: {type: array, items: {$ref: "common#/$defs/column"}, minItems: 2}
        ratio: {type: array, items: {$ref: "common#/$defs/column"}, minItems: 2, maxItems: 2}
        power: {$ref: "common#/$defs/column"}
        exponent: {type: number, description: The exponent for `power`.}
        first_known: {type: array, items: {$ref: "common#/$defs/column"}, minItems: 2, description: The first of these columns that is not missing.}
        cross: {type: array, items: {$ref: "common#/$defs/column"}, minItems: 2}

  treatment:
    description: The column that holds the treatment, with either `treated` or `groups`.
    type: object
    additionalProperties: false
    required: [column]
    properties:
      column: {$ref: "common#/$defs/column"}
      treated: {$ref: "data#/$defs/labels"}
      control: {$ref: "data#/$defs/labels"}
      groups: {type: array, items: {$ref: "common#/$defs/label"}, minItems: 2, maxItems: 100, uniqueItems: true}

  outcomes:
    description: Column names, or columns and patterns with a transform, an event or a time, and a name.
    type: array
    items:
      anyOf:
        - {type: string, minLength: 1}
        - type: object
          additionalProperties: false
          properties:
            column: {type: string, minLength: 1}
            pattern: {type: string, minLength: 1, description: "Columns whose names fit; * is any text and ? any character."}
            transform: {$ref: "data#/$defs/transform"}
            offset: {$ref: "data#/$defs/offset"}
            event:
              description: The level of the column that counts as the event, by label or code; or several.
              $ref: "data#/$defs/labels"
            time: {type: string, minLength: 1, description: "Column of the time to the event, or to the end of follow-up."}
            name: {type: string, minLength: 1, description: "The name in results; with `pattern`, * is the text that its * matched."}
