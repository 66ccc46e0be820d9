title: >-
  Strong control of the family-wise error rate in observational studies that discover effect
  modification by exploratory methods
citation: hsu2015
remarks:
  - >-
    We do not have the earthquake survey. The study `earthquake` runs the strength-3 match, the tree
    and the tests of Tables 1 and 2 on synthetic data of the same shape.
  - >-
    Section 6.4 says that the simulation uses the test of Table 2, which trims at the 0.99 quantile
    of the absolute differences. The printed powers are instead those of scores trimmed at twice
    their median, taken within each leaf. That was inferred from the powers themselves.
  - In Tables 3 and 4, N(a, b) has variance b.
  - >-
    "False rejections, family" counts the replicates in which closed testing rejects a single
    unaffected leaf. It can therefore be below the power of the truncated product when no one is
    affected, as in scenario N.
  - >-
    The trees are scikit-learn's, grown in full and then pruned, whereas rpart may abandon a branch
    early. The two can differ where a weak split hides a strong one, as in scenario N.
  - The caption of Figure 1 has 2016 pairs where the text has 2106.
tables:
  table1:
    title: Balance of sex, marital status and self-rated health
    note: The balance table of the study `earthquake` is its counterpart, on synthetic data.
    no_data: &survey We do not have the earthquake survey.
  table2:
    title: Sensitivity analyses of the earthquake data, in three groups and combined
    no_data: *survey
    note: >-
      The truncated products are recomputed from the printed bounds of the three groups, each of
      which may be anywhere within its rounding.
    inputs:
      - {table: table2, column: test=zf}
      - {table: table2, column: test=zm}
      - {table: table2, column: test=p}
  table3:
    title: Trees, error rates and power when the variance is constant
    settings: &trimming >-
      As stated, the test trims at the 0.99 quantile of the absolute differences. As fitted, it
      trims at twice their median.
  table4:
    title: Trees, error rates and power when the variance changes
    settings: *trimming
  text: {title: Numbers in the text}
figures:
  figure1: {title: Balance of three continuous covariates, module: figure1, studies: [earthquake]}
  figure2: {title: The regression tree of the absolute differences, study: earthquake, plot: tree/tree}
notes:
  - table: table4
    row: scenario=N
    column: mean_*leaves
    note: >-
      The variance here depends only on the interaction of two covariates, so a weak first split
      hides strong ones. rpart sometimes stops at that point, whereas scikit-learn grows on and
      prunes afterwards. Its trees average 4.32 leaves (standard error 0.03 in 10,000 further
      replicates), about 0.1 above the print, so this cell can fall outside its tolerance.
tallies:
  - {table: table3, column: iota_single_group}
  - {table: table4, column: iota_single_group}
