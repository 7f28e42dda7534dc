rule study_tables:
    input:
        "<results>/{system}/counts.npz",
        "<results>/{system}/work/hneg.npz",
        "<results>/{system}/work/hneg.json",
        "<results>/{system}/work/pcca.npz",
        labelled,
        trajectories=trajectory_files,
        topology=topology_file,
        clustered=clustering,
    output:
        written_by("diagnostics"),
    log:
        "<results>/logs/{system}/study_tables.log",
    group:
        "figures"
    threads: 1
    resources:
        mem_mb=in_group(1000, 30, most=8000),
        runtime=request(10),
    params:
        settings=settings(
            "grid",
            "eigenvalues",
            "clustering",
            "figures",
            "seed",
            "atoms",
            "whole",
            "ramachandran",
        ),
        code=code_digest("study_tables.py"),
    run:
        run_script("study_tables.py", locals())


rule tabulate:
    """Any table for which the catalogue names a view."""
    input:
        fitted,
    output:
        "<results>/{system}/{table}.csv",
    log:
        "<results>/logs/{system}/view_{table}.log",
    wildcard_constraints:
        table=views("."),
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(1000, 30),
        runtime=request(10),
    params:
        settings=settings(),
        code=code_digest("tabulate.py"),
    run:
        run_script("tabulate.py", locals())


use rule tabulate as tabulate_figure with:
    output:
        "<results>/{system}/figures/{table}.csv",
    log:
        "<results>/logs/{system}/tabulate_{table}.log",
    wildcard_constraints:
        table=views("figures"),


rule draw:
    input:
        "<results>/{system}/figures/{figure}.csv",
    output:
        report(
            "<results>/{system}/figures/{figure}.png",
            caption=str(WORKFLOW / "report" / "figure.rst"),
            category="{system}",
            labels={"figure": "{figure}"},
        ),
        "<results>/{system}/figures/{figure}.pdf",
    log:
        "<results>/logs/{system}/draw_{figure}.log",
    wildcard_constraints:
        figure=any_of(catalogue.FIGURES),
    priority: -1  # only the page waits for these, so they fill the gaps
    group:
        "figures"
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(3),
    params:
        settings=settings("note", "method"),
        caption=lambda wildcards: (WORKFLOW / "report" / f"{wildcards.figure}.rst").read_text(
            "utf-8"
        ),
        code=code_digest("draw.py"),
    run:
        run_script("draw.py", locals())


rule schematic:
    output:
        captioned("<results>/figures/fig1_landscape.png", "Paper", "schematic"),
        "<results>/figures/fig1_landscape.pdf",
        table="<results>/figures/fig1_landscape.csv",
    log:
        "<results>/logs/schematic.log",
    group:
        "report"
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    params:
        code=code_digest("schematic.py"),
    run:
        run_script("schematic.py", locals())


rule paper_figure:
    """A system's figure under its number in the paper."""
    input:
        lambda wildcards: figure_files(
            PAPER["figures"][wildcards.name]["system"],
            [PAPER["figures"][wildcards.name]["figure"]],
        ),
    output:
        multiext("<results>/figures/{name}", ".png", ".pdf", ".csv"),
    log:
        "<results>/logs/{name}.log",
    wildcard_constraints:
        name=any_of(PAPER["figures"] if PAPER else []),
    localrule: True
    threads: 1
    resources:
        mem_mb=50,
    params:
        source=lambda wildcards: PAPER["figures"][wildcards.name],
    run:
        with recorded(log, wildcards, params, input, output):
            copy_figure(input, output, log[0])
