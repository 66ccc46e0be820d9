# Keys that every analysis accepts.
properties:
  title: {type: string, description: The heading of the analysis in the report.}
  outcomes:
    description: Some of the study's outcomes, in place of all of them.
    type: array
    items: {type: string}
    minItems: 1
    uniqueItems: true
  where:
    description: Analyse only the matched units that meet this condition on covariates.
    $ref: "data#/$defs/condition"
  where_treated:
    description: Analyse only the treated units that meet this condition on their dose, with their controls.
    $ref: "data#/$defs/condition"
  compare:
    description: Two of the study's groups; the first is taken as treated.
    type: array
    items: {$ref: "common#/$defs/label"}
    minItems: 2
    maxItems: 2
    uniqueItems: true
  gamma:
    description: In place of the study's values of Γ.
    $ref: "common#/$defs/gammas"
  alpha:
    description: In place of the study's level.
    $ref: "common#/$defs/alpha"
  distribution:
    description: In place of the study's choice of where P-values come from.
    $ref: "statistic#/$defs/distribution"
  seed:
    description: In place of the study's seed.
    $ref: "common#/$defs/seed"
