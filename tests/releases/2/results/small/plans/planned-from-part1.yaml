outcomes:
  gain:
    groups: [all]
    tree: {sets: 20, mean_rank: 0.525}
    warnings: []
