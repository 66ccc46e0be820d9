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
      driver_age: {scale: AGE, by: 1}
      female: {when: {column: SEX.2, equals: 1}}
      drinking: {when: {column: DR_DRINK, equals: 1}}
      belted:
        cases:
          "yes": {column: REST_USE1, equals: 1}
          "no": {column: REST_USE1, equals: 0}
        otherwise: unknown
      passenger: {when: {column: FR.pass, equals: true}}
      speed_limit: {scale: SP_LIMIT, by: 1}
      impact:
        cases:
          none: {column: IMPACT3, equals: 0}
          right: {column: IMPACT3, equals: 1}
          rear: {column: IMPACT3, equals: 2}
          left: {column: IMPACT3, equals: 3}
          front: {column: IMPACT3, equals: 4}
        otherwise: other
      rollover: {when: {column: ROLLOVER1, equals: 1}}
      fire: {when: {column: FIRE_EXP1.1, equals: 1}}
    treatment: {column: era, groups: [none, optional, all]}
    design:
      method: multigroup
      ratio: [1, 3, 1]
      # Each part is fitted once to all three eras, so the sum meets the triangle inequality.
      distance:
        - distance: propensity
          covariates:
            [driver_age, female, passenger, belted, rollover, impact, speed_limit, drinking, fire]
          weight: 5
        - {distance: rank_mahalanobis, covariates: [female, driver_age, speed_limit, drinking], weight: 8}
        - {distance: rank_mahalanobis, covariates: [impact, belted], weight: 20}
      exact: [passenger]
      # The author balances only the first two, which lets the difference in drinking grow to 0.11.
      fine_balance: [rollover, fire, drinking, female]
      improve: true
