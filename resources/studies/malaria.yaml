# The analyses of Hsu, Small and Rosenbaum (2013) and of Fan and Small (2024). Their parasite
# counts are public, but we do not have them, so antibody titres from the same trial stand in.
studies:
  malaria:
    title: Malaria control and antibody titres in Garki, Nigeria
    description: >-
      People in villages that were sprayed and given drugs, paired for age and sex with people in
      untreated villages. The outcome is the change in mean log2 antibody titre from the two
      surveys before the intervention to the three during it. The source does not say which code of
      sex is which.
    data:
      dataset: garki_serology
      repeated:
        person: id
        order: serosvy
        measures:
          before: {column: ihatitre, transform: log2, where: {column: serosvy, in: [1, 2]}}
          after: {column: ihatitre, transform: log2, where: {column: serosvy, in: [3, 4, 5]}}
          age: {column: ageyrs, summary: first}
    derive:
      titre_change: {difference: [after, before]}
      age_group:
        cases:
          10 or under: {column: age, at_most: 10}
          over 10: {column: age, above: 10}
    include: {column: titre_change, missing: false}
    treatment: {column: tr, treated: Intervention}
    outcomes: [titre_change]
    design:
      method: optimal
      covariates: [age]
      exact: [sex, age_group]
      solver: networkx
    gamma: [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2]
    distribution: normal  # as in the paper
    analyses:
      by_age:
        title: Children and others, by Wilcoxon's statistic
        method: subgroups
        modifiers: [age_group]
        statistic: wilcoxon
        alternative: less
        group_gamma: [{10 or under: 1.25, over 10: 3}]
      by_age_u:
        title: Children and others, by the U-statistic
        method: subgroups
        modifiers: [age_group]
        statistic: &u878 {name: u, m: 8, lo: 7, hi: 8}
        alternative: less
      nested:
        title: Groups found by a tree
        method: nested_subgroups
        modifiers: [age, sex]
        tolerance: {age: 5}
        complexity: 0.01
        statistic: *u878
        alternative: less
      submax_mean:
        title: Submax with the mean difference
        method: submax
        modifiers: [age_group, sex]
        statistic: mean
        alternative: less
      submax_m:
        title: Submax with M-scores trimmed together
        method: submax
        modifiers: [age_group, sex]
        scale: pooled
        alternative: less
      submax_group_m:
        title: Submax with M-scores trimmed by cell
        method: submax
        modifiers: [age_group, sex]
        alternative: less
