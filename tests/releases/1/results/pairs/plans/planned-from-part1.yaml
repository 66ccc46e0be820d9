outcomes:
  gain:
    groups: [sex = f, sex = m]
    tree:
      sets: 32
      mean_rank: 0.515625
      split:
      - column: sex
        in: [m]
        sets: 11
        mean_rank: 0.24431818181818182
      - column: sex
        in: [f]
        sets: 21
        mean_rank: 0.6577380952380952
    warnings: []
