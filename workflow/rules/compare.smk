rule contest:
    """One method, trained on the even trajectories and scored on the odd ones."""
    input:
        counts="<results>/{system}/counts.npz",
        microstates="<results>/{system}/microstates.npz",
    output:
        "<results>/{system}/comparison/{method}.csv",
    log:
        "<results>/logs/{system}/contest_{method}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=request(4000),
        runtime=10 + round(STUDY.comparison["seconds"] / 60) * len(STUDY.comparison["states"]),
    params:
        settings=settings(
            "grid", "priors", "eigenvalues", "clustering", "pcca_cut", "counting", "stand_in"
        ),
        states=STUDY.comparison["states"],
        seconds=STUDY.comparison["seconds"],
        code=code_digest("contest.py"),
    script:
        "../scripts/contest.py"


rule compare:
    """The refined method beside its peers. Not part of `all`."""
    input:
        expand(
            "<results>/{system}/comparison/{method}.csv",
            system=[name for name, each in SYSTEMS.items() if has.has_dtrajs(each)],
            method=STUDY.comparison["methods"],
        ),
    output:
        multiext("<results>/comparison/comparison", ".png", ".pdf"),
        table="<results>/comparison/comparison.csv",
        margins="<results>/comparison/margins.csv",
    log:
        "<results>/logs/compare.log",
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    params:
        code=code_digest("compare.py"),
    run:
        run_script("compare.py", locals())
