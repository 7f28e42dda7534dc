# What the rules of groups.smk need from each system of a group.


def of_members(function):
    """All that a function of wildcards gives for the systems of the group, in one list."""
    return lambda wildcards: [
        each for name in GROUPS[wildcards.system] for each in function(SimpleNamespace(system=name))
    ]


def group_settings(*keys):
    """The names of the group's systems, and the settings that they share."""

    def of_group(wildcards):
        names = GROUPS[wildcards.system]
        return {"members": names} | {key: SYSTEMS[names[0]][key] for key in keys}

    return of_group


def topology_files(wildcards):
    return [topology_file(wildcards)] if topology_file(wildcards) else []


def recipes(wildcards):
    found = {}
    for name in GROUPS[wildcards.system]:
        own = SimpleNamespace(system=name)
        found[name] = has.recipe_of(SYSTEMS[name]) | {
            "trajectories": in_results(trajectory_files(own)),
            "topology": "".join(in_results(topology_files(own))),
        }
    return {"recipes": found}


def compared(wildcards):
    """What `Compared.load` reads besides the model."""
    files = ["populations.csv", "work/shared.json", "work/plane.npz"]
    if SYSTEMS[wildcards.system]["kinetics"]:
        files += ["lifetimes.csv", "passage_times.csv"]
    return in_folder(wildcards.system, *files)
