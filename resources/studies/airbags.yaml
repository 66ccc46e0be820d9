# Karmakar (2019), chapter 3. The public extract has one model of car and no injuries, so this
# study is a design and its balance only.
studies:
  airbags:
    title: Side airbags in Dodge Ram crashes
    description: >-
      Crashes from three eras, when none had side airbags, they were optional, and all had them, in
      matched sets of one, three and one.
    data: {dataset: dodge_ram}
    derive:
      era:
        cases:
          none: {column: NOSAB, equals: 1}
          optional: {column: optSAB, equals: 1}
          all: {column: WITHSABS, equals: 1}
    # Codes, not amounts: the direction of impact, and belt use with 99 for unknown.
    nominal: [IMPACT3, REST_USE1]
    treatment: {column: era, groups: [none, optional, all]}
    design:
      method: multigroup
      ratio: [1, 3, 1]
      # Each part is fitted once to all three eras, so the sum meets the triangle inequality.
      distance:
        - distance: propensity
          covariates:
            [AGE, SEX.2, FR.pass, REST_USE1, ROLLOVER1.1, IMPACT3, SP_LIMIT, DR_DRINK, FIRE_EXP1.1]
          weight: 5
        - {distance: rank_mahalanobis, covariates: [SEX.2, AGE, SP_LIMIT, DR_DRINK], weight: 8}
        - {distance: rank_mahalanobis, covariates: [IMPACT3, REST_USE1], weight: 20}
      exact: [FR.pass]
      fine_balance: [ROLLOVER1.1, FIRE_EXP1.1]
      solver: networkx
