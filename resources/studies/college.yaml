# One instrument and the direct comparison, on real data that need no download.
studies:
  college:
    title: Going to college, and wages
    description: >-
      Young American men in 1976. Growing up near a four-year college encourages going to one. The
      strata hold age, race and residence fixed. This is an illustration: residence was recorded
      after schooling, and a college nearby may matter for wages in other ways.
    data: {dataset: close_college}
    derive:
      # Experience was computed as age less schooling less 6, so this is age less 6.
      less_schooling: {scale: educ, by: -1}
      age_less_6: {difference: [exper, less_schooling]}
    outcomes: [lwage]
    design: {method: given, sets: [age_less_6, black, south, smsa]}
    gamma: [1, 1.1, 1.25, 1.5, 2]
    analyses:
      wages:
        method: reinforced
        instruments:
          near_college: {column: nearc4, equals: 1}
        treatment: {column: educ, above: 12}
