# Simulates alanine in water, which needs GROMACS, and trpzip2 in implicit solvent. It writes them
# in the form of resources/ to results/regenerate/<system>/frozen/:
#   snakemake --cores all --configfile config/regenerate.yaml -- freeze

results: results/regenerate

systems:
  alanine:
    simulate:
      model: alanine-water
      trajectories: 975
      frames: 200
      interval: 0.1 ps
      step: 2 fs
      temperature: 400
      per_job: 163 # which makes six chains
      start_equilibration: 400 ps # at 300 K and 1 bar, for the volume
      equilibration: 100 ps
      seed: 2013
      minutes: 90
    microstates: 5000
    lag: 1

  trpzip2:
    simulate:
      model: trpzip2-implicit
      # structure: 1le1.pdb # left out, PDB entry 1LE1 is downloaded
      trajectories: 830
      frames: 500
      interval: 2 ps
      step: 4 fs
      temperature: 350
      friction: 1
      per_job: 13 # trajectories cut from each of the 64 chains
      equilibration: 100 ps
      starts: 64 # half from the NMR models, and half unfolded by heat
      start_temperature: 600
      start_equilibration: 100 ps
      seed: 2013
      platform: lanes # OpenMM's platforms run the same protocol
      minutes: 180
    atoms: heavy
    microstates: 2000
    subsample: 415000 # all frames
    lag: 50
