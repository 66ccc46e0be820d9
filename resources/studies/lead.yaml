# An elaborate theory: if workers carry lead home, their children should have more of it in their
# blood than controls do, and more still where exposure at work is high and hygiene is poor.
studies:
  lead:
    title: Lead in the children of battery workers
    description: The 33 matched pairs of Morton et al. (1982), as in Karmakar (2019), chapter 6.
    data:
      dataset: lead
      pairs: {columns: {blood_lead: [exposed, control]}}  # the file has a pair in each row
    treatment: {column: group, treated: treated}
    outcomes: [blood_lead]
    design: {method: given, sets: pair}
    gamma: [1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3, 4, 4.6, 4.8, 5]
    distribution: normal  # as in the paper
    analyses:
      theory:
        method: elaborate_theory
        statistic: ranked_huber  # gives the printed numbers, though the text names Wilcoxon's test
        steps:  # each divides the exposed children who met the steps above it
          not_low: {column: level, in: [high, medium]}
          high: {column: level, equals: high}
          not_clean: {column: hyg, in: [poor, mod]}
          poor_hygiene: {column: hyg, equals: poor}
        also_combine: [simes, modified_additive, fisher, holm]
      # The five tests as section 6.2.2 describes them.
      as_stated:
        title: The tests as the thesis describes them
        method: evidence_factors
        factors:
          treated:
            treated: &exposed {column: group, equals: treated}
            statistic: {name: wilcoxon, distribution: normal}
          not_low:
            treated: &not_low {column: level, in: [high, medium]}
            among: *exposed
            matched: false
          high:
            treated: &high {column: level, equals: high}
            among: [*exposed, *not_low]
            matched: false
          poor_hygiene:
            treated: {column: hyg, equals: poor}
            among: [*exposed, *high]
            matched: false
          moderate_hygiene:
            treated: {column: hyg, equals: mod}
            control: {column: hyg, equals: good}
            among: [*exposed, *high]
            matched: false
        also_combine: [simes, modified_additive, fisher, holm]
