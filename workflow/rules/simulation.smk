# Simulations, scattered over jobs and gathered again.


rule simulate:
    """One job's share of a simulation's blocks of replicates."""
    output:
        f"results/simulations/{CONFIG.size}/{{simulation}}/{{job}}.npz",
    log:
        f"results/logs/simulations/{CONFIG.size}/{{simulation}}-{{job}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        source=lambda w: simulation_source(w.simulation),
        size=CONFIG.size,
        seed=CONFIG.seed,
        code=lambda w: simulation_code("simulate", w.simulation),
    script:
        "../scripts/simulate.py"


rule power:
    """Power curves and a recommendation for a user's plan."""
    input:
        chunks=lambda w: chunks(f"power.{w.calculation}"),
    output:
        table="results/power/{calculation}.csv",
        details=directory("results/power/details/{calculation}"),
        figures=directory("results/power/figures/{calculation}"),
        findings=directory("results/power/stages/{calculation}"),
    log:
        "results/logs/power/{calculation}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        source=lambda w: simulation_source(f"power.{w.calculation}"),
        code=lambda w: simulation_code("summarise", f"power.{w.calculation}"),
    script:
        "../scripts/summarise.py"


rule error_rates:
    """The error rate of each procedure under the worst bias that it allows for."""
    input:
        chunks=lambda w: chunks("validity"),
    output:
        table="results/validity/error_rates.csv",
        details=directory("results/validity/details"),
        figures=directory("results/validity/figures"),
        findings=directory("results/validity/stages"),
    log:
        "results/logs/error_rates.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        source=simulation_source("validity"),
        code=lambda w: simulation_code("summarise", "validity"),
    script:
        "../scripts/summarise.py"
