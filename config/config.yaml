# The study of Yao et al. 2013. README.md in this folder explains every key.
# Paths start at this file.
#
# Both systems follow the paper's text where it speaks, and its authors' code where it is silent.
# That sets `clustering` and `pcca_cut`. The claims are judged in the other readings too.

systems:
  alanine:
    note: >-
      Our data are in water by the paper's protocol, but from six chains and not from parallel
      tempering, and their mean temperature is 405 K.
    trajectories: ../resources/alanine/heavy_atoms.npz
    topology: ../resources/alanine/topology.pdb
    atoms: backbone # as the paper says
    microstates: 5000
    timestep: 0.1 ps
    lag: 1
    method: hneg
    clustering: shc
    pcca_cut: sign
    counting: sliding
    grid:
      first: 10%
      cutoffs: [20%, 30%, 40%, 50%, 60%, 70%, 80%, 90%, 99%]
      levels: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
    priors: {transition: 1, emission: 1}
    seed: 2013
    bootstrap: 0
    figures:
      example: {cutoff: 90%, levels: 9}

  trpzip2:
    note: >-
      Our data are 0.83 µs in implicit solvent, where the paper has 41.5 µs in water. They hold 53
      unfolding and 31 folding events, and are not at equilibrium, so the populations reflect the
      starting structures.
    assignments: ../resources/trpzip2/microstates.npz
    centers: ../resources/trpzip2/centers.xtc
    topology: ../resources/trpzip2/topology.pdb
    timestep: 2 ps
    lag: 50 # 100 ps, the paper's interval between frames
    method: hneg
    clustering: shc
    pcca_cut: sign
    counting: sliding
    grid:
      first: 40% # the paper does not say
      cutoffs: [41%, 45%, 50%, 55%, 60%, 65%, 70%, 75%, 80%, 85%, 90%, 95%, 99%]
      levels: [11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30]
    priors: {transition: 1, emission: 1}
    seed: 2013
    bootstrap: 0
    figures:
      block_states: 11
      side_chains: resname TRP

paper:
  figures:
    fig2_alanine_graph: {system: alanine, figure: graph}
    fig3_alanine_posterior: {system: alanine, figure: posterior}
    fig4_trpzip2_posterior: {system: trpzip2, figure: posterior}
    fig5_trpzip2_structures: {system: trpzip2, figure: structures}
    fig6_trpzip2_blocks: {system: trpzip2, figure: blocks}
    fig7_trpzip2_cutoffs: {system: trpzip2, figure: cutoffs}
    fig8_trpzip2_information: {system: trpzip2, figure: information}
    fig9_trpzip2_overlap: {system: trpzip2, figure: overlap}
  sensitivity:
    - {system: alanine}
    - {system: alanine, lag: 2}
    - {system: alanine, lag: 5}
    - {system: alanine, lag: 10}
    - {system: alanine, atoms: heavy}
    - {system: alanine, half: even}
    - {system: alanine, half: odd}
    - {system: alanine, first: 20%}
    - {system: alanine, clustering: spectrum}
    - {system: trpzip2}
    - {system: trpzip2, lag: 1}
    - {system: trpzip2, lag: 5}
    - {system: trpzip2, first: 10%}
    - {system: trpzip2, first: 20%}
    - {system: trpzip2, first: 30%}
    - {system: trpzip2, clustering: spectrum}
    - {system: trpzip2, clustering: spectrum, eigenvalues: 21}
    - {system: trpzip2, clustering: spectrum, eigenvalues: 1000}
  trend: {system: trpzip2, per_chain: 13, shares: [12.5%, 25%, 50%, 100%], draws: 8}
  repeats: {system: alanine, data_sets: 10}
  replicate:
    system: trpzip2 # whose settings the proteins take
    # Microstates by the Chodera lab (MIT licence), of the simulations of Lindorff-Larsen et al.,
    # Science 334, 517 (2011). A frame is 0.2 ns.
    proteins:
      chignolin:
        url: https://raw.githubusercontent.com/choderalab/msm-mfpt/647eba6d57e675eb773f906a4e26077b966a338e/vamp_scoring/automatic_eigenvalue/chignolin/chignolin_dtrajs_lag10ns_2eigen.npy
        sha256: 31daf0630e2329c8453d4de432be114459140f47e0d11e80665996dcd8633343
        lag: 50
      trpcage:
        url: https://raw.githubusercontent.com/choderalab/msm-mfpt/647eba6d57e675eb773f906a4e26077b966a338e/vamp_scoring/automatic_eigenvalue/trpcage/dtrajs_trpcage_lag10ns_eigen2.npy
        sha256: b56a385ea7f6d2373367005a6c4279c5879b9210283aee46ca426249a05b8d86
        lag: 50
      villin:
        url: https://raw.githubusercontent.com/choderalab/msm-mfpt/91573206ed956646a96dd87c978d2204a74314e1/PAPER/top_models/villin/villin_dtrajs.npy
        sha256: aad146f3a755a43947e94945aff9d55f1f506fe45c9a0e62e5df6a7d63684457
        lag: 50
