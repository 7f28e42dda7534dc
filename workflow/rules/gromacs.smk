# The model alanine-water. GROMACS writes into a folder that is named after the settings, so runs
# with other settings are neither mixed in nor lost.


rule gromacs_box:
    """Solvate the molecule, and find the volume at 300 K and 1 bar."""
    output:
        multiext("<results>/{system}/simulation/gromacs_{setup}/box/", "start.gro", "topol.top"),
    log:
        "<results>/logs/{system}/gromacs_{setup}_box.log",
    conda:
        GROMACS_ENVIRONMENT
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=simulation_minutes,
    params:
        script=gromacs.FOLDER / "box.sh",
        folder=subpath(output[0], parent=True),
        settings=lambda wildcards: gromacs.box_arguments(whole_protocol(wildcards)),
    shell:
        "bash {params.script:q} {log:q} {params.folder:q} {params.settings}"


rule gromacs_chain:
    """Heat the box, and run one trajectory after the other at constant energy."""
    input:
        rules.gromacs_box.output,
    output:
        frames="<results>/{system}/simulation/gromacs_{setup}/chain_{job}/{runs}_runs.xtc",
        energies="<results>/{system}/simulation/gromacs_{setup}/chain_{job}/{runs}_runs.xvg",
    log:
        "<results>/logs/{system}/gromacs_{setup}_chain_{job}_{runs}.log",
    conda:
        GROMACS_ENVIRONMENT
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=simulation_minutes,
    params:
        script=gromacs.FOLDER / "chain.sh",
        box=subpath(input[0], parent=True),
        folder=subpath(output.frames, parent=True),
        settings=lambda wildcards: gromacs.chain_arguments(
            whole_protocol(wildcards), int(wildcards.job)
        ),
    shell:
        "bash {params.script:q} {log:q} {params.box:q} {params.folder:q} {wildcards.runs} {params.settings}"


rule pack_chain:
    input:
        frames=chain_file("xtc"),
        energies=chain_file("xvg"),
        topology=gromacs.TOPOLOGY,
    output:
        pack="<results>/{system}/simulation/job_{job}.npz",
        notes="<results>/{system}/simulation/job_{job}.json",
    log:
        "<results>/logs/{system}/simulate_{job}.log",
    wildcard_constraints:
        system=unfinished(gromacs.is_used),
    threads: 1
    resources:
        mem_mb=request(1000, 20),
        runtime=request(10),
    params:
        protocol=job_protocol,
        physics=job_physics,
    run:
        run_script("pack_chain.py", locals())
