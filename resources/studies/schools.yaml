# A reinforced design: two instruments and the direct comparison, as three evidence factors.
# There is no `treatment:` at the top, because blocks must not depend on who was treated.
studies:
  schools:
    title: Catholic high schools and later wages
    description: >-
      Men of the Wisconsin Longitudinal Study, as in Karmakar (2019), chapter 5, in blocks of our
      own. Living in a city and being Catholic both encourage attending a Catholic school.
    data: {dataset: wisconsin, missing: {yrwg74: [-3, -1]}}
    # 4,469 men leave 19 over from blocks of 25. Without these 19, the counts are the thesis's.
    include:
      column: idpub
      not_in: [900740, 900749, 902120, 903469, 904600, 905189, 906290, 909105, 913145, 914490,
               916367, 922993, 923998, 926291, 926414, 927389, 929222, 930624, 932264]
    derive:
      wage: {scale: yrwg74, by: 100}  # in dollars
      iq: {scale: gwiiq_bm, by: 1}
      father_education: {scale: edfa57q.NoNA, by: 1}
      mother_education: {scale: edmo57q.NoNA, by: 1}
      log2_income: {log2: bmpin1.NoNA, offset: 1}
      occupation_score: {scale: ocsf57.NoNA, by: 1}
      occupation_prestige: {scale: ocpf57.NoNA, by: 1}
    labels:
      iq: IQ
      father_education: Father's education
      mother_education: Mother's education
      log2_income: Parents' income (log2)
      occupation_score: Occupation score
      occupation_prestige: Occupational prestige
      edfa57q.miss: Father's education missing
      edmo57q.miss: Mother's education missing
      bmpin1.miss: Parents' income missing
      ocsf57.miss: Occupation score missing
    outcomes: [wage]
    design:
      method: blocking
      size: 25
      starts: 4
      improve: true
      distance:
        - {covariates: [iq], weight: 10}
        - {covariates: [father_education, mother_education, log2_income, incg400, incg250], weight: 6}
        - {covariates: [occupation_score, occupation_prestige], weight: 3}
        - {covariates: [edfa57q.miss, edmo57q.miss, bmpin1.miss, ocsf57.miss, ocpf57.miss], weight: 2}
    gamma: [1, 1.1, 1.2, 1.25]
    distribution: normal  # as in the paper
    analyses:
      stratified:
        method: reinforced
        instruments:
          urban: {column: res57Dic, equals: true}
          catholic: {column: relfml, equals: true}
        treatment: {column: hsdm57, equals: true}
      adjusted:
        method: reinforced
        instruments:
          urban: {column: res57Dic, equals: true}
          catholic: {column: relfml, equals: true}
        treatment: {column: hsdm57, equals: true}
        adjust: [iq, father_education, mother_education, log2_income, occupation_score,
                 occupation_prestige, edfa57q.miss, edmo57q.miss, bmpin1.miss, ocsf57.miss]
        null_effects: [0, 500, 1000]
        intervals: []
