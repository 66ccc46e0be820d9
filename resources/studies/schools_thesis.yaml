# The study `schools` in the author's blocks, on which the thesis's printed numbers are judged.
studies:
  schools_thesis:
    title: Catholic high schools and later wages, in the author's blocks
    description: >-
      Men of the Wisconsin Longitudinal Study, in the 178 blocks of Karmakar (2019), chapter 5, as
      the author's package gives them at its documented seed.
    data: {dataset: wisconsin, missing: {yrwg74: [-3, -1]}}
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
      method: given
      members: {data: ../published/karmakar2019-blocks.txt, set: block}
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
