title: A subgroup-aware scoring approach to the study of effect modification in observational studies
citation: fan2024
remarks:
  - >-
    The parasite counts of the Garki project are public, but we do not have them. The study
    `malaria` runs the analyses of Table 1 and Figures 1 and 2 on antibody titres from the same
    trial, and its numbers cannot be compared with the printed ones.
  - >-
    The t errors are not rescaled to unit variance, and each replicate is judged against the
    critical value of its own correlations.
  - >-
    Section 6.1 first says that power tends to 1 above the design sensitivity and to 0 below it. It
    is the other way round, as the rest of that paragraph has it.
tables:
  table1:
    title: The submax method on the malaria data
    no_data: The Garki parasite counts are public, but we do not have them.
    note: Each maximum is recomputed from the five printed deviates.
    inputs:
      - {table: table1, row: "gamma=*", column: group=all}
      - {table: table1, row: "gamma=*", column: "group=age_*"}
      - {table: table1, row: "gamma=*", column: "group=*male"}
  table2:
    title: Power of the submax method with three kinds of score
    note: >-
      The powers are simulated. Only the bracketed differences are recomputed from the printed
      powers.
    inputs:
      - {table: table2, row: "situation=1;gamma=3", column: "statistic=*"}
      - {table: table2, row: "situation=3;gamma=[45]", column: "statistic=*"}
      - {table: table2, row: "situation=5;gamma=[345]", column: "statistic=*"}
  table3: {title: Design sensitivity of the submax method}
  text: {title: Numbers in the text}
figures:
  figure1: {title: Scored differences in two age groups, module: figure1, studies: [malaria]}
  figure2: {title: Scored differences by age and sex, module: figure2, studies: [malaria]}
errata:
  - table: table2
    row: situation=5;gamma=4
    column: group_m_minus_best
    corrected: "-0.034"
    explanation: >-
      Two digits are transposed: the printed powers are 0.673 and 0.707, and simulation gives both.
  - table: table3
    row: situation=2
    column: statistic=m
    corrected: "5.710"
    explanation: >-
      The printed 5.303 belongs to the first half of the pairs. The second half gives 5.710, and
      section 6.1 defines the design sensitivity as the largest of the comparisons.
notes:
  - table: table3
    row: situation=1
    column: statistic=m
    note: >-
      The cause is unknown. The pooled median absolute difference is 2.086, which gives 2.704; the
      printed value would need a scale of 3.08. The powers in Table 2 reproduce with the pooled
      median.
tallies:
  - {table: table1, column: group=max}
  - {table: table2, column: group_m_minus_best}
