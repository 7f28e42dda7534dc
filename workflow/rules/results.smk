# The files that the result of each stage loads from. A rule takes these as its input, and only the
# user's own files, or those that its script asks for by name, have a name there.


def in_folder(system, *files):
    return [f"<results>/{system}/{file}" for file in files]


def written_by(step, without=None):
    """The catalogue's files of this step, for a system that lacks at most one of their needs."""
    return [
        f"<results>/{{system}}/{path}"
        for path, entry in catalogue.WRITTEN.items()
        if entry.step == step and without not in entry.needs.split()
    ]


def clustering(wildcards):
    if not has.is_clustered(SYSTEMS[wildcards.system]):
        return []
    files = "work/centers.npz", "work/rule.npz", "work/timeline.npz", "work/centers.json"
    return in_folder(wildcards.system, *files)


def labelled(wildcards):
    if not has.has_dtrajs(SYSTEMS[wildcards.system]):
        return []
    files = "microstates.npz", "work/origins.npz", "work/torsions.npz", "work/microstates.json"
    return in_folder(wildcards.system, *files)


def counted(wildcards):
    system, files = SYSTEMS[wildcards.system], ["counts.npz", "work/counts.json"]
    if has.has_dtrajs(system):
        files += ["microstates.npz", "work/origins.npz"]
    if has.is_weighted(system):
        files += ["weights.npz"]
    return in_folder(wildcards.system, *files)


def lumped(method):
    table = "work/shared.csv" if method == "shared" else f"{method}/lumping.csv"
    return lambda wildcards: in_folder(wildcards.system, table, f"work/{method}.json")


def fitted(wildcards):
    own = in_folder(wildcards.system, "lumping.csv", "work/model.npz", "work/model.json")
    return own + counted(wildcards)
