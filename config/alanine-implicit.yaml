# Alanine dipeptide in implicit solvent, in 5 core-minutes. It needs no GROMACS, and is the
# protocol of `make repeats`:
#   snakemake --cores all --configfile config/alanine-implicit.yaml

results: results/alanine-implicit

systems:
  alanine:
    simulate:
      model: alanine-implicit
      trajectories: 975
      frames: 200
      interval: 0.1 ps
      step: 2 fs
      temperature: 400
      friction: 5
      per_job: 65
      equilibration: 200 ps
      gap: 10 ps
      seed: 2013
      platform: Reference # deterministic, and the quickest for so few atoms
    microstates: 5000
    lag: 1
