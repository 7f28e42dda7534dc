# For the model alanine-water. `snakemake --sdm conda` gives it to the jobs that call gmx.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gromacs=2025.4
