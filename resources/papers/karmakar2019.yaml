title: Evidence factors for observational studies
citation: karmakar2019

remarks:
  - >-
    The lead study's first test is called Wilcoxon's signed rank test, which gives P = 5.1e-06. The
    printed 6.96e-05, Tables 13-14 and the simulation of Table 12 come from a rank-weighted
    M-statistic, `ranked_huber`, and that is what is used here.
  - >-
    Section 6.2.2 describes the hygiene tests as poor against the rest, and moderate against good.
    The printed numbers come from poor or moderate against good, and then poor against moderate.
  - >-
    Tables 5-6 do not follow from the setting that the text states. They agree once the threshold
    for a case is 7/6 and each case has its own control. That setting was chosen to fit, so
    agreement under it is no independent confirmation; both sets of values are shown.
  - >-
    Formula (4.4) has the exact moments only when a set has one case, one control, or one exposed or
    unexposed unit. With two cases, two controls and two exposed, its variance without bias is 1/2
    where the true one is 1/3. Exact moments are used throughout.
  - >-
    The border algorithm of appendix A.3 is right for two factors only. With three that each have
    the bounds 0.02 and 0.9, Fisher's method has three maximal rejected points, and it finds one.
    `retention_border` finds them all.
  - >-
    Section 2.5.3 attributes rejections to factors by closed testing. That keeps the error rate at
    any one pair of Γs, but not over the whole map, where each factor can be credited at a different
    point and the rate approaches twice the level. Rejection itself keeps it over the whole map.
  - >-
    Section 2.7 says that the first radiation comparison becomes sensitive at Γ = 1.25; the bounds
    in Table 2 put that at about 1.21. The caption of Figure 3 has Bonferroni's method reject when
    both Γs are below their limits, though either is enough.
  - >-
    Section 6.6.3 says that the additive method's claim of three effects in scenario 3 becomes
    sensitive at Γ = 2.2. That column of Table 12 is already blank at Γ = 2.
  - >-
    Section 5.5.2 sets ψ1 twice; the second value, 0.25, is taken as ψ2.

tables:
  table2:
    title: Joint evidence for an effect of radiation on cancer
    note: >-
      The stratified counts are not public, so the joint evidence is recomputed from the six printed
      bounds. The study `radiation` analyses the printed totals, unstratified.
    inputs: [{table: table2, column: max_p}]
  table5:
    title: Power in a case-control study, with Normal responses
    note: &population_median Narrow cases are those above the median of all cases in the population.
    decimals: 4
  table6:
    title: Power in a case-control study, with t-distributed responses
    note: *population_median
    decimals: 4
  table8:
    title: Who attends a Catholic school
    studies: [schools]
    note: >-
      Blocks of 25 leave over 19 of the 4,469 men, and the thesis does not say which. The study
      leaves out the 19 that the author's blocking package leaves over at its documented seed. With
      another 19, counts move by up to about 12.
  table9:
    title: Chance of rejecting a true hypothesis with valid and invalid instruments
    note: The factors are one-sided tests, but two-stage least squares is two-sided.
  table10:
    title: Design sensitivities of instruments and of the direct comparison
  table11:
    title: Three evidence factors for Catholic schooling and wages
    studies: [schools]
    note: >-
      The thesis's blocks are not published, and these bounds depend heavily on which of many
      equally good blockings is used: over 222 random starts in a separate run, the three factors'
      Normal deviates had standard deviations of 0.32, 0.39 and 0.56. So each printed bound is
      compared with the median over our own blockings, and may lie anywhere that one more blocking
      plausibly would, which is 1.0 to 1.8 deviates either way. That can pass a bound on the other
      side of 0.05, and confirms the pattern of the table, not its digits. The effect of Γ hardly
      depends on the blocking, and a test of the project holds it to 0.1 deviates.
      The study keeps the blocking of least distance, which says nothing of its bounds: at the
      default seed, that one happens to give the direct comparison its largest.
      The combined column is recomputed from the printed bounds. Negative wages are codes for
      missing, and zero wages are kept.
    inputs:
      - {table: table11, column: urban_rural}
      - {table: table11, column: religion}
      - {table: table11, column: direct}
  table12:
    title: Power of partial conjunction tests
    note: >-
      Only the exposed member of a pair gets the later treatments, and the first test is the
      rank-weighted M-statistic. Blank printed cells are zeros.
  table13:
    title: Partial conjunctions in the lead study
    studies: [lead]
    decimals: 6
  table14:
    title: Sensitivity of the lead study's tests and partial conjunctions
    studies: [lead]
    decimals: 6
  table15:
    title: Power of two combiners with 200 triples
    note: &exact Mantel-Haenszel tails are exact.
    decimals: 3
  table16:
    title: Power of two combiners with 500 triples
    note: *exact
    decimals: 3
  text:
    title: Numbers in the prose
    studies: [lead]
    inputs:
      - {table: table11, row: "analysis=adjusted;*", column: urban_rural}
      - {table: table11, row: "analysis=adjusted;*", column: religion}
      - {table: table11, row: "analysis=adjusted;*", column: direct}

figures:
  figure1: {title: True and retained hypotheses, module: figure1}
  figure2: {title: Rates of the factors and of their combination, module: figure2}
  figure3:
    title: Decisions on radiation at each pair of biases
    module: figure3
    inputs: [{table: table2, column: max_p}]
  figure4:
    title: Drivers before and after matching, for one model of car
    module: figure4
    studies: [airbags]
  figure5:
    title: Crashes before and after matching, for one model of car
    module: figure5
    studies: [airbags]
  figure6:
    title: Injury severity by era
    not_redrawn: The public crash data have no injuries.
  figure7:
    title: Injury severity with and without side airbags
    not_redrawn: The public crash data have no injuries.
  figure8:
    title: Reference dates of cases and controls
    not_redrawn: The SCOLAR data are not public.
  figure9: {title: Amplification with overlapping confounders, module: figure9}
  figure10:
    title: The sensitive region for sigmoidoscopy, from the unstratified counts
    study: sigmoidoscopy
    plot: factors/region
  figure11: {title: Amplification curves, module: figure11}
  figure12:
    title: Covariates overall and within blocks; described in section 5.6.1, with no number of its own
    study: schools
    plot: stratified/densities

errata:
  - table: table5
    row: gamma_nm=1.25;gamma_bc=3.5
    column: beta=0.6;method=fisher
    corrected: "0.44"
    explanation: &repeated >-
      The printed pair repeats the row above to all four digits, although the bias is larger. The
      corrected value is from an independent simulation of 40,000 replicates in the fitted setting.
  - table: table5
    row: gamma_nm=1.25;gamma_bc=3.5
    column: beta=0.6;method=truncated
    corrected: "0.50"
    explanation: *repeated
  - table: text
    row: section=4.4.2;lambda=4;delta=8
    column: gamma_bc
    corrected: "2.75"
    explanation: (4 × 8 + 1) / (4 + 8) is 2.75. A Γ of 2.5 needs Δ = 6, as section 5.5.4 has it.
  - table: text
    row: section=4.6;*bias_from=v1
    column: log_delta_bc
    corrected: "1.670"
    explanation: &rounded_early The printed value comes from rounding log 3.5 to 1.253 before dividing.
  - table: text
    row: section=4.6;*bias_from=v1
    column: log_delta_nm
    corrected: "6.264"
    explanation: *rounded_early
  - table: text
    row: section=4.6;*bias_from=v2
    column: log_delta_bc
    corrected: "5.011"
    explanation: &swapped >-
      The second critic's two values are swapped: log 3.5 over ψ2 = 1/4 belongs to the broad
      comparison, and over 4/5 to the narrow one.
  - table: text
    row: section=4.6;*bias_from=v2
    column: log_delta_nm
    corrected: "1.566"
    explanation: *swapped
  - table: text
    row: section=6.7;test=1
    column: p
    corrected: "6.96e-5"
    explanation: >-
      Section 6.2.2 prints 6.96e-5, and Tables 13-14 follow from that value: Simes' method gives
      five times it, 0.000348.
