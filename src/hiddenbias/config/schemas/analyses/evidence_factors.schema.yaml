description: Comparisons that you declare, checked to be evidence factors and analysed together.
x-code:
  method: evidence.evidence_factors:EvidenceFactors
  findings: evidence.findings:declared_findings
  plots: evidence.plots:factor_plots
type: object
additionalProperties: false
x-times: true
required: [factors]
properties:
  method: {const: evidence_factors}
  factors:
    description: The comparisons, by name.
    type: object
    minProperties: 2
    maxProperties: 12
    propertyNames: {$ref: "common#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [treated]
      properties:
        treated:
          description: The side that is expected to show the effect.
          $ref: "data#/$defs/condition"
        control:
          description: The other side; by default, all who are known not to be `treated`.
          $ref: "data#/$defs/condition"
        among:
          description: The units that take part; by default, all.
          $ref: "data#/$defs/condition"
        matched:
          description: Whether units are compared within the sets of the design, or across them.
          type: boolean
          default: true
        within:
          description: Columns whose values are held fixed as well.
          $ref: "common#/$defs/columns"
        statistic: {$ref: "statistic#/$defs/statistic"}
  treatment:
    description: Who received the treatment whose effect is tested; needed for `null_effects`.
    $ref: "data#/$defs/condition"
  null_effects: {$ref: "evidence#/$defs/null_effects"}
  alternative: {$ref: "evidence#/$defs/alternative"}
  combiner: {$ref: "evidence#/$defs/combiner"}
  also_combine: {$ref: "evidence#/$defs/also_combine"}
  factor_gamma: {$ref: "evidence#/$defs/factor_gamma"}
  adjust: {$ref: "statistic#/$defs/adjust"}
  ties: {$ref: "statistic#/$defs/ties"}
