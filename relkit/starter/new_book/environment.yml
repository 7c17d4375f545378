# For conda: conda env create --file environment.yml
name: $name
channels:
  - conda-forge
dependencies:
  - python=3.11
  - jupyterlab
  - pip
  - pip:
      - -r requirements.txt
