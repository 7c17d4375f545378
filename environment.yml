# For conda and Binder. The dependencies are listed once, in pyproject.toml.
name: relkit-book
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -e .
