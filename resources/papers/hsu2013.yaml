title: Effect modification and design sensitivity in observational studies
citation: hsu2013
remarks:
  - >-
    The parasite counts of the Garki project are public, but we do not have them. The study
    `malaria` runs the analyses of Table 1 and Figures 1 to 3 on antibody titres from the same
    trial, and its numbers cannot be compared with the printed ones.
  - >-
    The paper writes its U-statistic as (7, 8, 8). Here the size of the subsets comes first, so it
    is (8, 7, 8), with the exact scores of equation (5).
  - Section 3.5 lists a truncation of 0.015 where Table 2 has 0.15. The table's value is the one simulated.
  - >-
    Section 4.4 gives rpart's minsplit and minbucket but not its complexity parameter, which is
    taken to be the default, 0.01.
  - >-
    The four counts of leaves in the fifth situation of Table 4 add to 9,998 rather than 10,000.
    Each is within Monte Carlo error of its recomputed value, so the misprinted one cannot be named.
  - Section 4.2 and Figure 3 give the third cut of the tree both as 32.25 and as 32.5 years.
tables:
  table1:
    title: Sensitivity analyses of the malaria data, by age group and combined
    no_data: The Garki parasite counts are public, but we do not have them.
    note: >-
      The truncated products are recomputed from the printed bounds for the young and the old,
      each of which may be anywhere within its rounding.
    inputs:
      - {table: table1, row: "gamma=*", column: "group=young;*"}
      - {table: table1, row: "gamma=*", column: "group=old;*"}
  table2: {title: Power with two groups fixed in advance}
  table3: {title: Power with five groups fixed in advance}
  table4: {title: Power of tree-based testing against one test of all pairs}
  text: {title: Numbers in the text}
figures:
  figure1: {title: Age and the change in the outcome in matched pairs, module: figure1, studies: [malaria]}
  figure2: {title: Pair differences for children and for others, module: figure2, studies: [malaria]}
  figure3: {title: The regression tree of the absolute differences, study: malaria, plot: nested/tree}
notes:
  - table: table4
    row: delta1=0.75;delta2=0.25;var1=1;var2=1;statistic=wilcoxon
    column: median_p_one_test
    note: >-
      Only the rounding of the last digit is at issue. The median is 0.9993, with a Monte Carlo error
      near 0.00003 at the paper's number of replicates, and is printed as 1.000.
tallies:
  - {table: table4, column: "delta?_over_sigma?"}
