rule levels:
    """Cluster each level once, however many configurations share it."""
    input:
        "<results>/{system}/counts.npz",
    output:
        "<results>/{system}/work/levels.npz",
        "<results>/{system}/work/levels.json",
    log:
        "<results>/logs/{system}/levels.log",
    priority: 1  # many jobs wait for it
    group:
        "counts"
    threads: 1
    resources:
        mem_mb=in_group(800, 15),
        runtime=in_group(10, 2),
    params:
        settings=settings("grid", "eigenvalues", "clustering"),
        code=code_digest("levels.py"),
    run:
        run_script("levels.py", locals())


rule configuration:
    """Lump and score one configuration. Starting a script would take far longer than that."""
    input:
        "<results>/{system}/work/levels.npz",
    output:
        "<results>/{system}/work/configurations/{configuration}.npz",
    log:
        "<results>/logs/{system}/configurations/{configuration}.log",
    group:
        "configurations"
    threads: 1
    resources:
        mem_mb=in_group(400, 8),
        runtime=in_group(1, 0.02),
    params:
        configuration=lambda wildcards: list(
            CONFIGURATIONS[wildcards.system][wildcards.configuration]
        ),
        priors=of_system(lambda system: system["priors"]),
        clustering=of_system(lambda system: system["clustering"]),
        code=code_digest(PACKAGE / "workflow" / "sweep_job.py"),
    run:
        with recorded(log, wildcards, params, input, output):
            settings = params.configuration, params.priors, params.clustering
            lump_and_score(input[0], output[0], log[0], *settings)


rule best_configuration:
    input:
        counted,
        "<results>/{system}/work/levels.json",
        models=lambda wildcards: in_folder(
            wildcards.system,
            *(f"work/configurations/{name}.npz" for name in CONFIGURATIONS[wildcards.system]),
        ),
    output:
        written_by("hneg"),
        "<results>/{system}/hneg/lumping.csv",
        "<results>/{system}/work/hneg.npz",
        "<results>/{system}/work/hneg.json",
    log:
        "<results>/logs/{system}/best_configuration.log",
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(800, 30),
        runtime=request(10),
    params:
        settings=settings_of_method("hneg", "grid"),
        code=code_digest("best_configuration.py"),
    run:
        run_script("best_configuration.py", locals())


rule pcca:
    input:
        "<results>/{system}/counts.npz",
        "<results>/{system}/work/hneg.npz",
        "<results>/{system}/work/hneg.json",
    output:
        "<results>/{system}/pcca/scores.csv",
        "<results>/{system}/work/pcca.npz",
    log:
        "<results>/logs/{system}/pcca.log",
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(800, 15),
        runtime=in_group(10, 1),
    params:
        settings=settings("priors", "pcca_cut", figures=["pcca_states"]),
        code=code_digest("pcca.py"),
    run:
        run_script("pcca.py", locals())


rule lump:
    """PCCA, and any other method of `hneg.lumping.methods` that has no rule of its own."""
    input:
        counted,
    output:
        "<results>/{system}/{method}/lumping.csv",
        "<results>/{system}/work/{method}.json",
    log:
        "<results>/logs/{system}/lump_{method}.log",
    wildcard_constraints:
        method=any_of(set(METHODS) - {"hneg", "refined"}),
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(800, 15),
        runtime=in_group(10, 1),
    params:
        settings=lambda wildcards: settings_of_method(
            wildcards.method, "eigenvalues", "pcca_cut", "counting"
        )(wildcards),
        method=lambda wildcards: wildcards.method,
        code=code_digest("lump.py"),
    run:
        run_script("lump.py", locals())


# For frames without dynamics, `refined` goes by basins, and scores no sizes.
use rule lump as basins with:
    output:
        "<results>/{system}/refined/lumping.csv",
        "<results>/{system}/work/refined.json",
    log:
        "<results>/logs/{system}/basins.log",
    wildcard_constraints:
        system=systems_that(lambda system: not has.has_moves(system)),
    params:
        settings=settings("states", "counting"),
        method="refined",
        code=code_digest("lump.py"),


rule score_sizes:
    """Apart from `refine`, so that a change of `states` does not repeat it."""
    input:
        counted,
    output:
        "<results>/{system}/work/sizes.npz",
    log:
        "<results>/logs/{system}/score_sizes.log",
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(1000, 30),
        runtime=in_group(10, 0.5),
    params:
        settings=settings("counting"),
        code=code_digest("score_sizes.py"),
    run:
        run_script("score_sizes.py", locals())


rule refine:
    input:
        counted,
        "<results>/{system}/work/sizes.npz",
    output:
        "<results>/{system}/refined/lumping.csv",
        "<results>/{system}/work/refined.json",
    log:
        "<results>/logs/{system}/refine.log",
    wildcard_constraints:
        system=systems_that(has.has_moves),
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(1000, 30),
        runtime=in_group(10, 0.5),
    params:
        settings=settings("states", "counting"),
        code=code_digest("refine.py"),
    run:
        run_script("refine.py", locals())


rule selection:
    input:
        lumped("refined"),
        frames=labelled,
    output:
        written_by("selection"),
    log:
        "<results>/logs/{system}/selection.log",
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(1000, 30),
        runtime=request(10),
    params:
        settings=settings(),
        code=code_digest("selection.py"),
    run:
        run_script("selection.py", locals())


rule methods:
    input:
        "<results>/{system}/counts.npz",
        *map(lumped, METHODS),
    output:
        written_by("methods"),
    log:
        "<results>/logs/{system}/methods.log",
    group:
        "model"
    threads: 1
    resources:
        mem_mb=in_group(800, 15),
        runtime=request(10),
    params:
        settings=settings("priors"),
        code=code_digest("methods.py"),
    run:
        run_script("methods.py", locals())
