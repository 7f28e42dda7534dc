# What only the reproduction needs.


rule reading:
    """The whole grid with one clustering and one way to count, beside both kinds of PCCA."""
    input:
        "<results>/{system}/counts.npz",
        claims=ROOT / "resources" / "claims.csv",
        frames=labelled,
        swept=own_sweep,
    output:
        "<results>/{system}/work/{clustering}-{counting}.csv",
    log:
        "<results>/logs/{system}/reading_{clustering}-{counting}.log",
    wildcard_constraints:
        clustering=any_of(CLUSTERINGS),
        counting=any_of(COUNTINGS),
    priority: 1  # these are the longest jobs
    threads: 1
    resources:
        mem_mb=in_group(1000, 30),
        runtime=in_group(10, 2),
    params:
        settings=lambda wildcards: plan.in_reading(
            SYSTEMS[wildcards.system], wildcards.clustering, wildcards.counting
        ),
        code=code_digest("reading.py"),
    run:
        run_script("reading.py", locals())


rule claims:
    input:
        claims=ROOT / "resources" / "claims.csv",
        readings=[
            f"<results>/{name}/work/{sweep}.csv"
            for name, each in SYSTEMS.items()
            for sweep in plan.sweeps(each).values()
        ],
    output:
        captioned("<results>/figures/readings.png", "Paper"),
        "<results>/figures/readings.pdf",
        captioned("<results>/figures/source.png", "Paper"),
        "<results>/figures/source.pdf",
        table="<results>/figures/readings.csv",
        source="<results>/figures/source.csv",
        claims=captioned("<results>/claims.csv", "Paper"),
        readings="<results>/readings.csv",
    log:
        "<results>/logs/claims.log",
    group:
        "report"
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    params:
        systems=SYSTEMS,
        code=code_digest("claims.py"),
    run:
        run_script("claims.py", locals())


rule nystrom:
    input:
        expand("<results>/{system}/counts.npz", system=SYSTEMS),
    output:
        captioned("<results>/figures/nystrom.png", "Paper"),
        "<results>/figures/nystrom.pdf",
        table="<results>/figures/nystrom.csv",
    log:
        "<results>/logs/nystrom.log",
    group:
        "report"
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    params:
        names=list(SYSTEMS),
        code=code_digest("nystrom.py"),
    run:
        run_script("nystrom.py", locals())


rule variant:
    input:
        microstates=lambda wildcards: f"<results>/{variant(wildcards).system}/microstates.npz",
        counts=lambda wildcards: f"<results>/{variant(wildcards).system}/counts.npz",
        trajectories=lambda wildcards: trajectory_files(variant(wildcards)),
        topology=lambda wildcards: topology_file(variant(wildcards)),
    output:
        "<results>/sensitivity/variant_{job}.csv",
    log:
        "<results>/logs/variant_{job}.log",
    threads: 1
    resources:
        mem_mb=request(1000, 20),
        runtime=request(10),
    params:
        change=lambda wildcards: PAPER["sensitivity"][int(wildcards.job)],
        settings=lambda wildcards: SYSTEMS[variant(wildcards).system],
        code=code_digest("variant.py"),
    run:
        run_script("variant.py", locals())


rule trend_draw:
    input:
        claims=ROOT / "resources" / "claims.csv",
        microstates=lambda wildcards: f"<results>/{trend_draw(wildcards).system}/microstates.npz",
        counts=lambda wildcards: f"<results>/{trend_draw(wildcards).system}/counts.npz",
    output:
        "<results>/sensitivity/draw_{job}.csv",
    log:
        "<results>/logs/trend_draw_{job}.log",
    threads: 1
    resources:
        mem_mb=request(1000, 20),
        runtime=request(10),
    params:
        draw=lambda wildcards: TREND[int(wildcards.job)],
        settings=lambda wildcards: SYSTEMS[trend_draw(wildcards).system],
        code=code_digest("trend_draw.py"),
    run:
        run_script("trend_draw.py", locals())


rule trend:
    """How the paper's conclusions move with the amount of data."""
    input:
        claims=ROOT / "resources" / "claims.csv",
        draws=expand("<results>/sensitivity/draw_{job}.csv", job=range(len(TREND))),
    output:
        multiext("<results>/sensitivity/trend", ".png", ".pdf"),
        table="<results>/sensitivity/trend.csv",
    log:
        "<results>/logs/trend.log",
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    params:
        settings={key: SYSTEMS[x["system"]][key] for x in TREND for key in ("stand_in", "note")},
        code=code_digest("trend.py"),
    run:
        run_script("trend.py", locals())


rule sensitivity:
    """How the published method's result moves with its settings. Not part of `all`."""
    input:
        variants=expand(
            "<results>/sensitivity/variant_{job}.csv",
            job=range(len(PAPER["sensitivity"]) if PAPER else 0),
        ),
        trend="<results>/sensitivity/trend.csv" if TREND else [],
    output:
        "<results>/sensitivity/sensitivity.csv",
    log:
        "<results>/logs/sensitivity.log",
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    params:
        code=code_digest("sensitivity.py"),
    run:
        run_script("sensitivity.py", locals())
