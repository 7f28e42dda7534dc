rule microstate_timescales:
    input:
        "<results>/{system}/microstates.npz",
    output:
        "<results>/{system}/work/timescales.npz",
    log:
        "<results>/logs/{system}/microstate_timescales.log",
    group:
        "counts"
    threads: 1
    resources:
        mem_mb=in_group(800, 60),
        runtime=in_group(10, 1),
    params:
        settings=settings(),
        code=code_digest("microstate_timescales.py"),
    run:
        run_script("microstate_timescales.py", locals())


rule lag:
    input:
        "<results>/{system}/microstates.npz",
        "<results>/{system}/work/timescales.npz",
    output:
        "<results>/{system}/work/lag.json",
    log:
        "<results>/logs/{system}/lag.log",
    group:
        "counts"
    threads: 1
    resources:
        mem_mb=in_group(800, 60),
        runtime=in_group(10, 1),
    params:
        settings=settings("kinetics"),
        code=code_digest("lag.py"),
    run:
        run_script("lag.py", locals())


rule count:
    input:
        labelled,
        lambda wildcards: [f"<results>/{name}/work/lag.json" for name in lags_of(wildcards)],
        of_system(lambda system: input_files(system, ["reweighting"])),
    output:
        "<results>/{system}/counts.npz",
        "<results>/{system}/work/counts.json",
    log:
        "<results>/logs/{system}/count.log",
    wildcard_constraints:
        system=systems_that(lambda system: has.has_dtrajs(system) and not has.is_weighted(system)),
    group:
        "counts"
    threads: 1
    resources:
        mem_mb=in_group(800, 60),
        runtime=request(10),
    params:
        settings=settings("lag", "counting", "kinetics", "reweighting"),
        lags_of=lags_of,
        inputs=fingerprints("reweighting"),
        code=code_digest("count.py"),
    run:
        run_script("count.py", locals())


# Frames with weights keep them in a file.
use rule count as weigh with:
    output:
        written_by("counts"),
        "<results>/{system}/counts.npz",
        "<results>/{system}/work/counts.json",
    log:
        "<results>/logs/{system}/weigh.log",
    wildcard_constraints:
        system=systems_that(has.is_weighted),
    resources:
        mem_mb=in_group(1000, 100),
        runtime=request(10),


rule read_counts:
    input:
        counts=of_system(lambda system: system["counts"]),
    output:
        "<results>/{system}/counts.npz",
        "<results>/{system}/work/counts.json",
    log:
        "<results>/logs/{system}/read_counts.log",
    wildcard_constraints:
        system=systems_that(lambda system: system["counts"]),
    group:
        "counts"
    threads: 1
    resources:
        mem_mb=in_group(800, 15),
        runtime=request(10),
    params:
        settings=settings("lag", "key", "kinetics"),
        inputs=fingerprints("counts"),
        code=code_digest("read_counts.py"),
    run:
        run_script("read_counts.py", locals())
