# The package's requirements; a test keeps the two lists equal. A run pins them to the versions
# beside Snakemake. The channel `nodefaults` is left out: conda 26 fetches it, and a mirror has none.
channels:
  - conda-forge
dependencies:
  # OR-Tools has no wheels for later versions.
  - python>=3.11,<3.15
  - pip
  - pip:
      - causaldata>=0.1
      - jinja2>=3.1
      - jsonschema>=4.18
      - matplotlib>=3.10
      - networkx>=3.3
      - numpy>=2.0
      - openpyxl>=3.1
      - ortools>=9.11
      - pandas>=3.0
      - pyarrow>=17.0
      - pyreadstat>=1.3
      - python-docx>=1.1
      - pyyaml>=6.0
      - rdata>=1.0
      - scikit-learn>=1.5
      - scipy>=1.15
      - snakemake>=9.27,<10
      - snakemake-executor-plugin-slurm>=1.3
      - statsmodels>=0.14.6
      - xlrd>=2.0
