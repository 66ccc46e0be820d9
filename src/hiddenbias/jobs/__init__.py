"""What the workflow's rules and scripts need in order to run jobs. Snakemake is not imported."""
