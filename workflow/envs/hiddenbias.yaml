# The package's requirements; a test keeps the two lists equal.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - pip:
      - causaldata
      - jinja2
      - jsonschema
      - matplotlib
      - networkx
      - numpy
      - openpyxl
      - ortools
      - pandas
      - pyarrow
      - pyreadstat
      - pyyaml
      - rdata
      - scikit-learn
      - scipy
      - snakemake
      - snakemake-executor-plugin-slurm
      - statsmodels
      - xlrd
