title: Cross-screening in observational studies that test many hypotheses
citation: zhao2018
remarks:
  - >-
    Table 2 was not computed from equation (6) as printed. Its size bounds follow when the
    denominator is the standard deviation at the assumed Γ. The printed equation gives slightly
    larger sizes. Both are Normal approximations,
    and where they differ the table is the nearer to the exact size.
  - >-
    The integral of section 1.1 divides by √I where it should multiply, and as printed gives about
    0.01 for every effect. The three printed probabilities follow from ∫ Φ(z + τ√I)^(K-1) φ(z) dz.
  - >-
    Sections 2.3 and 2.4 say that both halves reject blood mercury at Γ = 9. Only the second does:
    the first half's adjusted bound is 0.085. Cross-screening needs only one half, so Table 1 stands.
  - >-
    Section 3.1 defines the U-statistic by exact scores, but the digits of section 2.3 come from
    their large-sample approximation.
  - >-
    Ties are judged on the raw floating-point differences, as R judges them. With the usual
    allowance for rounding error, the Bonferroni bound of blood mercury at Γ = 9 is 0.0956 rather
    than 0.0953.
  - Section 4.3 speaks of 2K = 96 one-sided tests. There are 92, which is the factor in Table 1.
tables:
  table1:
    title: Bonferroni correction against cross-screening, for 46 biomarkers
    studies: [fish]
    settings: &scores >-
      As stated, the U-statistic has the exact scores of section 3.1. As fitted, it has their
      large-sample approximation.
  table2:
    title: Size and expected P-value when Γ is larger than the true bias
    settings: >-
      As stated, equation (6) divides by the standard deviation at the true Γ. As fitted, it divides
      by that at the assumed Γ.
  table3:
    title: Pairs needed for 80% power with a Bonferroni correction
    note: >-
      The paper rounds to the nearest whole number, not up. Four cells of its last row were lost in
      transcription.
  table4:
    title: Large-sample power of cross-screening and of the Bonferroni method
  table5:
    title: Simulated power at Γ = 2, in percent
    note: >-
      All outcomes are ordered by their sensitivity values in the planning sample, those below 1
      included, and are tested until the first acceptance.
    settings: *scores
  text:
    title: Numbers in the text
    settings: *scores
    studies: [fish]
    inputs:
      - {table: text, row: "section=2.3;k=18;gamma=*", column: "sample=*"}
figures:
  figure1: {title: Balance of four covariates in the 234 pairs, module: figure1, studies: [fish]}
  figure2:
    title: Pair differences in the base-2 logarithms of 46 biomarkers
    study: fish
    plot: uncorrected/differences
errata:
  - table: text
    row: section=2.3;k=18;gamma=9
    column: method=cross_screening;tested=half1
    corrected: "0.0853"
    explanation: >-
      The text takes 4 × 0.00647, but 0.00647 is the Wilcoxon bound of the second half. The test
      that it describes is the (8,5,8) test of the first half, whose printed bound is 0.02132.
  - table: text
    row: section=4.2;errors=normal;tau=0.5;statistic=u858
    column: design_sensitivity
    corrected: "3.6"
    explanation: >-
      Quadrature gives 3.595 for (8,5,8). The printed 4.2 is the design sensitivity of (8,6,8),
      4.203, which suggests that a neighbouring statistic's value was quoted.
  - table: text
    row: section=4.2;errors=normal;tau=1;statistic=u858
    column: design_sensitivity
    corrected: "18.0"
    explanation: >-
      Quadrature gives 17.96 for (8,5,8). The printed 26.3 is close to the 26.2 of (8,6,8), the
      statistic that also explains the value printed for τ = 0.5.
tallies:
  - {table: text, column: pairs}
  - {table: text, row: "section=2.3;k=18;gamma=9", column: "method=*"}
  - {table: text, row: "section=2.3;k=18;gamma=11", column: "method=cross_screening;*"}
