# For `snakemake --sdm conda`, which gives it to the long jobs. They find hneg in the checkout.
# The versions are those of requirements.txt.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - biopython==1.88
      - chemiscope==1.1.0
      - deeptime==0.5.0
      - h5py==3.16.0
      - jinja2==3.1.6
      - jsonschema==4.26.0
      - matplotlib==3.11.2
      - mdtraj==1.11.1.post2
      - networkx==3.6.1
      - numba==0.68.1
      - numpy==2.4.6
      - openmm==8.6.1
      - pandas==3.1.2
      - pygments==2.21.0
      - pyyaml==6.0.5
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - seaborn==0.13.2
      - snakemake==9.27.2
      - snakemake-executor-plugin-cluster-generic==1.0.9
      - snakemake-executor-plugin-slurm==2.8.0
      - tables==3.11.1
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
