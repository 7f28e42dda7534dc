rule page:
    input:
        [
            file
            for name, each in SYSTEMS.items()
            for file in figure_files(name, plan.model_figures(each) + plan.PAPER_FIGURES, ["png"])
        ],
        [file for name in SYSTEMS for file in notes_of(name)],
        [f"<results>/{name}/{file}" for name in SYSTEMS for file in plan.products(SYSTEMS[name])],
        expand(
            "<results>/{name}/{file}",
            name=GROUPS,
            file=["differences.csv", "figures/surfaces.png"],
        ),
        ["<results>/claims.csv", "<results>/figures/fig1_landscape.png"] if PAPER else [],
        expand("<results>/figures/{name}.png", name=BESIDE_PAPER if PAPER else []),
        expand("<results>/figures/{name}.png", name=PAPER["figures"] if PAPER else []),
        sorted((WORKFLOW / "report").iterdir()),
    output:
        page="<results>/report.html",
        summary="<results>/.hneg/summary.txt",
    log:
        "<results>/logs/page.log",
    group:
        "report"
    threads: 1
    resources:
        mem_mb=request(1000),
        runtime=request(10),
    params:
        study=vars(STUDY),
        code=code_digest("page.py"),
    run:
        run_script("page.py", locals())
