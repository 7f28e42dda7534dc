rule download_structure:
    output:
        "<results>/downloads/1LE1.pdb",
    log:
        "<results>/logs/download_structure.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    script:
        "../scripts/download_structure.py"


rule prepare:
    """Build the system, and the structures that its runs start from."""
    input:
        structure=structure_file,
    output:
        system="<results>/{system}/simulation/prepared.npz",
        topology="<results>/{system}/simulation/topology.pdb",
    log:
        "<results>/logs/{system}/prepare.log",
    wildcard_constraints:
        system=unfinished(on_openmm),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=request(2000),
        runtime=simulation_minutes,
        gpu=of_system(lambda system: system["simulate"]["gpus"]),
    params:
        gpus=of_system(lambda system: system["simulate"]["gpus"]),
        protocol=of_system(plan.protocol_of),
        physics=lambda wildcards: simulations.settings_of(GUARD, wildcards.system),
        settings=settings("stand_in"),
    script:
        "../scripts/prepare.py"


rule simulate:
    input:
        system="<results>/{system}/simulation/prepared.npz",
        topology="<results>/{system}/simulation/topology.pdb",
    output:
        "<results>/{system}/simulation/job_{job}.npz",
    log:
        "<results>/logs/{system}/simulate_{job}.log",
    wildcard_constraints:
        system=unfinished(on_openmm),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=request(2000, 3),
        runtime=simulation_minutes,
        gpu=of_system(lambda system: system["simulate"]["gpus"]),
    params:
        gpus=of_system(lambda system: system["simulate"]["gpus"]),
        protocol=job_protocol,
        physics=job_physics,
    script:
        "../scripts/simulate.py"


rule freeze_system:
    input:
        packs=trajectory_files,
        chains=chain_notes,
        topology=topology_file,
        microstates=only_if(plan.ships_microstates, "<results>/{system}/microstates.npz"),
        centers=only_if(plan.ships_microstates, "<results>/{system}/work/centers.npz"),
    output:
        directory("<results>/{system}/frozen"),
    log:
        "<results>/logs/{system}/freeze_system.log",
    wildcard_constraints:
        system=systems_that(lambda system: system["simulate"]),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=request(1000, 20),
        runtime=request(10),
    params:
        settings=settings("simulate", "atoms", "microstates", "stand_in"),
        code=code_digest("freeze_system.py"),
    script:
        "../scripts/freeze_system.py"


rule freeze:
    """Simulated systems in the form that resources/ holds."""
    input:
        [f"<results>/{name}/frozen" for name, each in SYSTEMS.items() if each["simulate"]],
