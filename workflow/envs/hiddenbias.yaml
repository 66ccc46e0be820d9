# The package's requirements; a test keeps the two lists equal.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - pip:
      - causaldata>=0.1
      - jinja2>=3.1
      - jsonschema>=4.26
      - matplotlib>=3.11
      - networkx>=3.6
      - numpy>=2.4
      - openpyxl>=3.1
      - ortools>=9.15
      - pandas>=3.1
      - pyarrow>=26.0
      - pyreadstat>=1.3
      - python-docx>=1.1
      - pyyaml>=6.0
      - rdata>=1.1
      - scikit-learn>=1.9
      - scipy>=1.17
      - snakemake>=9.27
      - snakemake-executor-plugin-slurm>=2.8
      - statsmodels>=0.15
      - xlrd>=2.0
