# What the rules of simulate.smk and gromacs.smk need from a system's `simulate`.

# An upgrade must not repeat weeks of dynamics. Snakemake would do so for a newer script or a moved
# environment, so the rules do not match a file that is finished and has the config's settings.
FINISHED = any_of(plainly(simulations.finished, GUARD))


def unfinished(applies):
    return f"(?!(?:{FINISHED})$)(?:{systems_that(applies)})"


def on_openmm(system):
    return system["simulate"] and not gromacs.is_used(system)


def simulation_minutes(wildcards, attempt):
    return SYSTEMS[wildcards.system]["simulate"]["minutes"] * attempt


def job_protocol(wildcards):
    return plan.protocol_of(SYSTEMS[wildcards.system], int(wildcards.job))


def job_physics(wildcards):
    return simulations.settings_of(GUARD, wildcards.system, int(wildcards.job))


def chain_notes(wildcards):
    if not gromacs.is_used(SYSTEMS[wildcards.system]):
        return []
    return [file.removesuffix(".npz") + ".json" for file in simulated_files(wildcards.system)]


def whole_protocol(wildcards):
    system = SYSTEMS[wildcards.system]
    return Protocol(**plan.protocol_of(system, plan.simulation_jobs(system)[-1]))


def chain_file(suffix):
    def path(wildcards):
        chain = gromacs.chain_path(whole_protocol(wildcards), int(wildcards.job))
        return f"<results>/{wildcards.system}/simulation/{chain}.{suffix}"

    return path
