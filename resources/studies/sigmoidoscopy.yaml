# A case-control study with two kinds of case. The groups are the case status, and the exposure is
# listed under `outcomes:`, where the design cannot see it.
studies:
  sigmoidoscopy:
    title: Screening and death from colorectal cancer, unstratified
    description: >-
      The counts in Table 7 of Karmakar (2019). The thesis compares within matched sets, which these
      counts do not allow, so its P-values differ from these.
    data:
      file: sigmoidoscopy_counts.csv
      counts: people
      stand_in: "Printed totals, unstratified: the thesis uses matched sets, and these cannot."
    treatment: {column: status, groups: [distal, proximal, control]}  # narrow, marginal, control
    outcomes: [screened]
    design: {method: given}  # one stratum
    gamma: [1, 1.2, 1.35, 1.45, 2]
    analyses:
      factors: {method: case_control, alternative: less}
