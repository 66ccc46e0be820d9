# What the pages call the keys of resources/published. A key is `name=value`, or a bare value.
# A table's own section is looked in first, then its paper's, then `all`.
all:
  names:
    row: ""
    gamma: Γ
    lambda: Λ
    delta: Δ
    section: Section
    statistic: Statistic
    method: Method
    group: Group
    errors: Errors
    tau: τ
    scenario: Scenario
  values:
    gamma: Γ
    sample_size: Pairs
    all: all pairs
    female: women
    male: men
    wilcoxon: Wilcoxon
    u878: U (8, 7, 8)
    u858: U (8, 5, 8)
    fisher: Fisher
    simes: Simes
    holm: Holm
    bonferroni: Bonferroni
    truncated: truncated product
    normal: Normal
    t3: t with 3 degrees of freedom
    design_sensitivity: design sensitivity

hsu2013:
  names:
    {delta1: δ₁, delta2: δ₂, delta3: δ₃, delta4: δ₄, delta5: δ₅, var1: σ₁², var2: σ₂²,
     trunc: Truncation, L: Groups, product: Product of the P-values}
  values:
    young: 10 or under
    old: over 10
    truncated_product: both, by the truncated product
    combined: one test of all pairs
    delta1_over_sigma1: δ₁ / σ₁
    delta2_over_sigma2: δ₂ / σ₂
    power_one_test: power of one test
    power_tree: power of the tree
    median_p_one_test: median P of one test
    median_p_tree: median P of the tree
    count_tied: times tied
    count_one_test_smaller: times one test has the smaller P
    count_tree_smaller: times the tree has the smaller P
    count_leaves_1: trees with 1 leaf
    count_leaves_2: with 2 leaves
    count_leaves_3: with 3 leaves
    count_leaves_over_3: with more
    p_value: combined P-value
    size_one_test_pct: size of one test (%)
    size_tree_pct: size of the tree's test (%)
    leaves_1_pct: trees with one leaf (%)

hsu2015:
  names: {sex: Sex}
  values:
    married: married or cohabiting
    other: not married
    poor: poor health
    fair: fair health
    good: good health
    combined: one test of all pairs
    zf: women without work income
    zm: men without work income
    p: people with work income
    zf.zm.p: all three groups
    zf.zm: women and men without
    zf.p: women without, and people with
    zm.p: men without, and people with
    count_one_leaf: trees with one leaf, of 5,000
    mean_null_leaves: unaffected leaves, on average
    mean_leaves: leaves, on average
    share_perfect: share of perfect trees
    iota_tree: relative squared error with the tree
    iota_single_group: relative squared error with one group
    false_rejection_all: false rejections, of each leaf
    false_rejection_family: false rejections, family-wise
    power_one: power of one test
    power_fisher: power of Fisher's method
    power_simes: power of Simes' method
    power_truncated: power of the truncated product
    reject_false_h0: share of affected pairs found

fan2024:
  names: {situation: Situation}
  values:
    age_le_10: 10 or under
    age_gt_10: over 10
    max: maximum
    mean_difference: mean difference
    m: M-statistic
    group_m: group M-statistic
    critical_value: critical value
    group_m_minus_best: group M-statistic less the best
    first_half: first half of the pairs
    second_half: second half of the pairs

zhao2018:
  names:
    {k: Outcome, outcome: Biomarker, gamma_true: True Γ, I: Pairs, K: Hypotheses, tau1: τ₁, tau2: τ₂,
     ncp: Noncentrality}
  values:
    cross_screening: cross-screening
    single_screening: single screening
    size_bound: bound on the size
    expected_p: expected P-value
    h1_pct: rejects the first
    h2_pct: rejects the second
    h12_pct: rejects both
    prob_largest_mean: chance that the affected outcome has the largest mean
    half1: first half
    half2: second half
    pitman_efficiency_vs_wilcoxon: Pitman efficiency against Wilcoxon's test
    count_p_le_0.05_of_368: bounds of at most 0.05, among 368

karmakar2019:
  names:
    {comparison: Comparison, gamma_1: Γ₁, gamma_2: Γ₂, era: Side airbags, beta: β, screened: Screened,
     gamma_nm: Γ between cases, gamma_bc: Γ against controls,
     area: Area, religion: Religion, school: School, total: Total by, case: Case, lambda_1: λ₁,
     lambda_2: λ₂, rho: ρ, psi_1: ψ₁, psi_2: ψ₂, factor: Factor,
     analysis: Analysis, k: Claim, test: Test, part: Bounds for, beta_l: Effect of the low dose,
     beta_h: Effect of the high dose, alpha: Level}
  values:
    low_dose: within 3 km, low dose
    high_dose: within 3 km, high dose
    not_in_city: not in the city
    cancers: solid cancers
    cancers_pct: with a solid cancer (%)
    high_vs_low_dose: high against low dose
    proximal_vs_not_in_city: within 3 km against not in the city
    max_p: largest P-value
    joint_evidence: joint evidence
    all: in all cars
    age: driver's age
    female_pct: women (%)
    belted_pct: belted (%)
    left_pct: left impact (%)
    right_pct: right impact (%)
    front_pct: front impact (%)
    rear_pct: rear impact (%)
    rollover_pct: rollover (%)
    fire_pct: fire (%)
    crash_year: year of the crash
    model_year: year of the model
    years_enrolled: years enrolled
    center_1_pct: from the first centre (%)
    distal: distal cases
    proximal: proximal cases
    cases: all cases
    distal_vs_proximal: distal against proximal cases
    cases_vs_controls: all cases against controls
    odds_ratio: odds ratio
    raw_odds_ratio: odds ratio, unadjusted
    ci_low: interval from
    ci_high: interval to
    p: P-value
    catholic: Catholic
    other: not Catholic
    public: public school
    count: men
    catholic_school_pct: at a Catholic school (%)
    tsls: two-stage least squares
    factor_1: first instrument
    factor_2: second instrument
    factor_3: direct comparison
    adjusted: stratified and adjusted
    urban_rural: urban against rural
    direct: direct comparison
    power_pct: ""
    sump: additive
    tests: each test
    partial_conjunction: partial conjunctions
    k=1: at least 1
    k=2: at least 2
    k=3: at least 3
    k=4: at least 4
    k=5: all 5
    dodge_ram_crashes: crashes of Dodge Ram trucks
    optimal: optimal match
    step_1: first step
    approximate: two-step match
    total_distance: total distance
    distance_constant: distance, constant term
    distance_epsilon_coefficient: distance, coefficient of ε
    total_distance_constant: total distance, constant term
    total_distance_epsilon_coefficient: total distance, coefficient of ε
    limiting_ratio_to_optimal: limit of the ratio to the optimum
    gamma_nm: Γ between cases
    gamma_bc: Γ against controls
    v1: first confounder only
    v2: second confounder only
    both: both confounders
    log_delta_bc: δ against controls
    log_delta_nm: δ between cases
    f_ratio_iq: F-ratio of the blocks for IQ
    median_wage: median wage ($)
    religion_and_direct_combined: religion and the direct comparison, combined
    pair_probability_low: least chance of treatment in a pair
    pair_probability_high: greatest chance of treatment in a pair
    partial_conjunction_p: P-value for at least two factors
    sensitive_at: first Γ of Table 14 at which it is sensitive

karmakar2019.table1:
  values: {proximal: "within 3 km, all"}
karmakar2019.table8:
  values: {school=catholic: Catholic school}
karmakar2019.table9: &dependence
  names: {delta: δ}
karmakar2019.table10: *dependence
