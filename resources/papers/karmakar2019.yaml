title: Evidence factors for observational studies
citation: karmakar2019

remarks:
  - >-
    The lead study's first test is called Wilcoxon's signed rank test, which gives P = 5.1e-06. The
    printed 6.96e-05, Tables 13-14 and the simulation of Table 12 come from a rank-weighted
    M-statistic, `ranked_huber`.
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
  table1:
    title: Solid cancers among the survivors in Hiroshima
    note: The totals and percentages are recomputed from the printed counts.
    no_data: &survivors We do not have the records of the Life Span Study.
    inputs:
      - {table: table1, row: "group=*_dose", column: participants}
      - {table: table1, row: "group=*_dose", column: cancers}
      - {table: table1, row: group=not_in_city, column: participants}
      - {table: table1, row: group=not_in_city, column: cancers}
  table2:
    title: Joint evidence for an effect of radiation on cancer
    note: >-
      The joint evidence is recomputed from the six printed bounds. The study `radiation` analyses
      the printed totals, unstratified.
    no_data: *survivors
    inputs: [{table: table2, column: max_p}]
  table3:
    title: Balance of the matched crashes, over all models of car
    note: The balance table of the study `airbags` is its counterpart, for one model.
    no_data: The crash reports are public, but we have the thesis's extract for one model only.
  table4:
    title: Balance of the matched cases of colorectal cancer and their controls
    no_data: &scolar The SCOLAR data are not public.
  table5:
    title: Power in a case-control study, with Normal responses
    note: &population_median Narrow cases are those above the median of all cases in the population.
    settings: &threshold >-
      As stated, a case has a response above the 0.8 quantile at β = 0.5, and sets have two cases
      and two controls. As fitted, the threshold is 7/6, and each case is paired with one control.
    decimals: 4
  table6:
    title: Power in a case-control study, with t-distributed responses
    note: *population_median
    settings: *threshold
    decimals: 4
  table7:
    title: Screening by sigmoidoscopy among cases and controls
    note: The totals of all cases are recomputed from the printed counts.
    no_data: *scolar
    inputs: &screening_counts
      - {table: table7, column: group=distal}
      - {table: table7, column: group=proximal}
      - {table: table7, column: group=controls}
  table8:
    title: Who attends a Catholic school
    studies: [schools_thesis]
    note: >-
      Blocks of 25 leave over 19 of the 4,469 men, and the thesis does not say which. The author's
      blocking package, at its documented seed, leaves over 19 that give these counts. With another
      19, counts move by up to about 12.
  table9:
    title: Chance of rejecting a true hypothesis with valid and invalid instruments
  table10:
    title: Design sensitivities of instruments and of the direct comparison
  table11:
    title: Three evidence factors for Catholic schooling and wages
    studies: [schools_thesis, schools]
    note: >-
      Each factor's bound is judged in the author's blocks, the study `schools_thesis`, to within 0.2
      Normal deviates. The thesis does not list them, so they were recomputed with the author's
      package; two programs for its heuristic place 23 men differently, and their bounds lie within
      0.09 and 0.15 deviates of the printed ones. The combined column is recomputed from the printed
      bounds.
      The conclusions depend heavily on the blocking. Over 222 random starts in a separate run, the
      factors' deviates had standard deviations of 0.32, 0.39 and 0.56, and only 3% of the starts put
      every bound on its printed side of 0.05. The study `schools` uses blocks of our own, and the
      ledger notes what they give for each cell.
    inputs:
      - {table: table11, column: urban_rural}
      - {table: table11, column: religion}
      - {table: table11, column: direct}
  table12:
    title: Power of partial conjunction tests, in percent
    note: Blank printed cells are zeros.
    settings: >-
      As stated, the first test is Wilcoxon's, and both members of a pair may get the later
      treatments. As fitted, it is the rank-weighted M-statistic, and only the exposed member does.
  table13:
    title: Partial conjunctions in the lead study
    studies: [lead]
    settings: &lead_tests >-
      As stated, the lead study's first test is Wilcoxon's, and its hygiene tests are poor against
      the rest and moderate against good. As fitted, they are the rank-weighted M-statistic, poor or
      moderate against good, and poor against moderate.
    decimals: 6
  table14:
    title: Sensitivity of the lead study's tests and partial conjunctions
    studies: [lead]
    settings: *lead_tests
    decimals: 6
  table15:
    title: Power of two combiners with 200 triples
    decimals: 3
  table16:
    title: Power of two combiners with 500 triples
    decimals: 3
  text:
    title: Numbers in the text
    studies: [airbags, schools_thesis, lead]
    settings: *lead_tests
    inputs:
      - {table: table7, column: group=distal}
      - {table: table7, column: group=proximal}
      - {table: table7, column: group=controls}
      - {table: table11, row: "analysis=adjusted;*", column: urban_rural}
      - {table: table11, row: "analysis=adjusted;*", column: religion}
      - {table: table11, row: "analysis=adjusted;*", column: direct}

figures:
  figure1: {title: True and retained hypotheses, module: figure1}
  figure2: {title: Rates of the factors and of their combination, module: figure2_plot}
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
    not_redrawn: &injuries The extract of the crash reports that we have holds no injuries.
  figure7:
    title: Injury severity with and without side airbags
    not_redrawn: *injuries
  figure8:
    title: Reference dates of cases and controls
    not_redrawn: The SCOLAR data are not public.
  figure9: {title: Amplification with overlapping confounders, module: figure9}
  figure10:
    title: The sensitive region for sigmoidoscopy, from the unstratified counts
    module: figure10
    studies: [sigmoidoscopy]
    inputs: *screening_counts
  figure11: {title: Amplification curves, module: figure11}
  figure12:
    title: Covariates overall and within blocks; described in section 5.6.1, with no number of its own
    study: schools_thesis
    plot: adjusted/densities

errata:
  - table: text
    row: section=4.4.2;lambda=4;delta=8
    column: gamma_bc
    corrected: "2.75"
    explanation: (4 × 8 + 1) / (4 + 8) is 2.75. A Γ of 2.5 needs Δ = 6, as section 5.5.4 has it.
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

notes:
  - table: table5
    row: gamma_nm=1.25;gamma_bc=3.5
    column: beta=0.6;*
    note: >-
      The two printed powers repeat those of the row above to all four digits, although the bias is
      larger. We offer no correction, because the table can be reproduced only in a fitted setting.
  - table: table10
    note: >-
      The printed values are themselves simulated, from an unstated count, so 0.01 is allowed either
      way: the third factor cannot depend on λ, yet is printed as 2.57 to 2.59 in rows that differ
      only there.
  - table: text
    row: section=4.6;*bias_from=v1
    note: >-
      Only the rounding of the last digit is at issue. The printed value follows if log 3.5 is
      rounded to 1.253 before dividing.
  - table: text
    column: f_ratio_iq
    note: >-
      The author's blocks were recomputed, and may place a few men otherwise than the thesis did.
      Two programs for the heuristic give 224.6 and 225.1.
  - table: text
    row: section=5.6.2
    column: median_wage
    note: >-
      The thesis may have rounded to the nearest thousand. Without the men who earned nothing the
      median is 14,000, but they are needed for three of the four medians of section 5.6.3.
  - table: text
    row: section=5.6.3;area=rural;religion=catholic;*
    note: The cause is unknown. Without the men who earned nothing, the median is 13,900.

inferred:
  - table: table9
    column: method=tsls
    note: >-
      The thesis does not say whether two-stage least squares is tested in one tail or in two. Two
      give the printed rates, though the factors are tested in one.
  - table: table11
    column: urban_rural
    note: &wages >-
      Negative wages are taken as codes for missing, and zero wages are kept. The thesis does not say
      so; this reading comes nearest to its bounds.
  - {table: table11, column: religion, note: *wages}
  - {table: table11, column: direct, note: *wages}
  - table: table15
    note: &exact >-
      The thesis does not say how the Mantel-Haenszel tails are computed. Exact tails come nearer to
      the printed powers than Normal ones, and are used here.
  - {table: table16, note: *exact}

tallies:
  - {table: table1}
  - {table: table7}
  - {table: table8}
  - {table: text, column: dodge_ram_crashes}
  - {table: text, column: median_wage}
  - {table: text, column: sensitive_at}
