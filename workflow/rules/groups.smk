# A group has a folder of its own beside those of its systems. In its rules, {system} is the group.


rule shared_centers:
    input:
        of_members(trajectory_files),
        of_members(feature_files),
        of_members(topology_files),
    output:
        "<results>/{system}/work/centers.npz",
        "<results>/{system}/work/centers.json",
    log:
        "<results>/logs/{system}/shared_centers.log",
    wildcard_constraints:
        system=any_of(GROUPS),
    threads: 4
    resources:
        mem_mb=request(1500, 20, most=4000),
        runtime=request(20, 0.04),
    params:
        settings=recipes,
        inputs=of_members(fingerprints("trajectories", "features", "topology")),
        code=code_digest("shared_centers.py"),
    run:
        run_script("shared_centers.py", locals())


rule shared_states:
    input:
        of_members(counted),
    output:
        "<results>/{system}/lumping.csv",
        "<results>/{system}/work/counts.npz",
        "<results>/{system}/work/states.json",
    log:
        "<results>/logs/{system}/shared_states.log",
    wildcard_constraints:
        system=any_of(GROUPS),
    threads: 1
    resources:
        mem_mb=request(1000, 100),
        runtime=request(10, 1),
    params:
        settings=group_settings(
            *"method states grid priors eigenvalues clustering pcca_cut".split()
        ),
        code=code_digest("shared_states.py"),
    run:
        run_script("shared_states.py", locals())


rule own_states:
    input:
        counted,
        *map(of_group, ["lumping.csv", "work/counts.npz", "work/states.json"]),
    output:
        "<results>/{system}/work/shared.csv",
        "<results>/{system}/work/shared.json",
    log:
        "<results>/logs/{system}/own_states.log",
    threads: 1
    resources:
        mem_mb=request(800, 15),
        runtime=request(10),
    params:
        settings=settings("group"),
        code=code_digest("own_states.py"),
    run:
        run_script("own_states.py", locals())


rule differences:
    input:
        of_members(fitted),
        of_members(compared),
        "<results>/{system}/lumping.csv",
        "<results>/{system}/work/counts.npz",
        "<results>/{system}/work/states.json",
    output:
        figure_files("{system}", catalogue.OF_GROUP),
        "<results>/{system}/differences.csv",
    log:
        "<results>/logs/{system}/differences.log",
    wildcard_constraints:
        system=any_of(GROUPS),
    threads: 1
    resources:
        mem_mb=request(1000, 10),
        runtime=request(10),
    params:
        settings=group_settings(),
        code=code_digest("differences.py"),
    run:
        run_script("differences.py", locals())
