"""What a system's settings mean for the workflow: its jobs, figures and requests."""

import math
from pathlib import Path
from typing import Any

from hneg.config.bundle import ROOT
from hneg.config.study import IN_WATER, Study, System, configurations_of, load, source_of
from hneg.errors import InputError
from hneg.figures.catalogue import OF_MODEL, OF_SWEEP
from hneg.limits import INTERVAL_REPLICATES
from hneg.lumping.choices import CLUSTERINGS, COUNTINGS
from hneg.lumping.hneg.levels import Configuration
from hneg.lumping.methods import METHODS
from hneg.simulate.protocol import Protocol

REPLICATES_PER_JOB = 25
REPEATED_PRESETS = ("regenerate.yaml", "alanine-implicit.yaml")
READING = ("atoms", "whole", "skip", "stride", "times")  # how trajectory files are read
# The products that only true dynamics give.
KINETIC = (
    "timescales.csv",
    "lifetimes.csv",
    "passage_times.csv",
    "pathways.csv",
    "committors.csv",
    "transition_matrix.csv",
    "network.graphml",
    "restarts.csv",
)
PAPER_FIGURES = tuple(OF_SWEEP)


def is_clustered(system: System) -> bool:
    return source_of(system) in ("trajectories", "simulate", "features")


def has_coordinates(system: System) -> bool:
    return source_of(system) in ("trajectories", "simulate")


def feature_files(system: System) -> list[str]:
    return system["features"] if isinstance(system["features"], list) else []


def recipe_of(system: System) -> dict[str, Any]:
    """The settings that the microstates depend on. Only TICA and the contest use the lag."""
    keys = (
        "features",
        "partner",
        "key",
        "columns",
        "angles",
        "roles",
        "microstates",
        "subsample",
        "dimensions",
    )
    lag = None if system["features"] == "rmsd" else system["tica_lag"] or system["lag"]
    return {key: system[key] for key in (*keys, *READING)} | {"tica_lag": lag}


def is_weighted(system: System) -> bool:
    return bool(system["reweighting"])


def has_stability(system: System) -> bool:
    """Resampled data can be lumped anew only if the lumping came from their plain counts."""
    return system["bootstrap"] > 0 and not (is_weighted(system) or system.get("group"))


def has_dtrajs(system: System) -> bool:
    return source_of(system) != "counts"


def has_structures(system: System) -> bool:
    return has_coordinates(system) or bool(system["centers"])


def has_descriptors(system: System) -> bool:
    return is_clustered(system) or bool(system["centers"] or system["observables"])


def survey_of(system: System) -> dict[str, Any]:
    """The settings that the description of the states depends on."""
    keys = (
        "trajectories",
        "topology",
        "centers",
        "reference",
        "surface",
        "observables",
        "observable_roles",
    )
    recipe = is_clustered(system) and recipe_of(system) | {
        "tica_lag": system["tica_lag"] or system["lag"]
    }
    return {key: system[key] for key in keys} | {"recipe": recipe}


def model_figures(system: System) -> tuple[str, ...]:
    """The figures about the recommended model that this system has the data for."""
    has = {
        "frames": has_dtrajs(system),
        "structures": has_structures(system),
        "bootstrap": has_stability(system),
        "unweighted": not is_weighted(system),
        "kinetics": system["kinetics"],
    }
    return tuple(
        name for name, figure in OF_MODEL.items() if all(map(has.get, figure.needs.split()))
    )


def noted_steps(system: System) -> list[str]:
    """The steps whose warnings and facts the report gathers."""
    runs = {
        "centers": is_clustered(system),
        "assignments": bool(system["assignments"]),
        "lag": system["lag"] is None and not is_weighted(system),
        "counts": True,
        "levels": True,
        **dict.fromkeys(("hneg", *METHODS), True),
        "shared": system.get("group"),
        "model": True,
        "swaps": system["features"] == "rmsd",
        "kinetics": True,
        "description": True,
        "binding": system["partner"],
        "structures": has_structures(system),
        "motion": system["kinetics"],
        "validation": has_dtrajs(system) and system["kinetics"],
        "bootstrap": has_stability(system),
    }
    return [step for step, run in runs.items() if run]


def judged_steps(system: System) -> list[str]:
    """Those that lead to the model. Every method is run, but only one makes its states."""
    own = ["levels", "hneg"] if system["method"] == "hneg" else [system["method"]]
    own = ["shared"] if system.get("group") else own
    steps = "centers", "assignments", "lag", "counts", *own, "model", "swaps"
    return [step for step in noted_steps(system) if step in steps]


def products(system: System) -> dict[str, str]:
    """The files in a system's folder that a user carries on with, and what each holds."""
    files = {
        "lumping.csv": "the macrostate of each microstate; -1 if it is left out",
        "states.csv": "populations, and the lifetimes of the plain Markov model",
        "populations.csv": "populations with their intervals, and whether each may be quoted",
        "findings.csv": "every reason for doubt, from which the verdict follows",
        "timescales.csv": "relaxation times with memory, and the crossings behind them",
        "lifetimes.csv": "lifetimes with memory",
        "passage_times.csv": "mean first passage times with memory",
        "pathways.csv": "the main routes from the source to the target, and their shares",
        "committors.csv": "each state's probability of reaching the target before the source",
        "transition_matrix.csv": "transition probabilities between macrostates",
        "network.graphml": "the same as a graph",
        "graph.graphml": "the graph of the best HNEG configuration",
        "scores.csv": "every HNEG configuration",
        "methods.csv": "the three methods side by side",
    }
    if has_descriptors(system):
        files["descriptors.csv"] = "what tells each state from the others, and its means"
        files["distributions.csv"] = "the distribution of each of those descriptors"
    if is_clustered(system):
        files["features.csv"] = "the features behind the microstates, and their held-out scores"
        files["classifier.npz"] = "what `hneg apply` gives new frames their microstates by"
        files["trajectories.csv"] = "the file in which each trajectory starts"
        files["frames.csv"] = "where each frame of each trajectory is in the files"
    if has_dtrajs(system):
        files["restarts.csv"] = "the frames from which further runs would help most"
        files["microstates.npz"] = "the microstate of each frame"
        files["macrostate_trajectories.npz"] = "one array for each trajectory"
    if system["partner"]:
        files["sites.csv"] = "where the partner is in each state"
        files["binding.csv"] = "the rates and the free energy of binding"
    if is_weighted(system):
        files["weights.npz"] = "the weight of each frame"
    if has_structures(system):
        files["structures"] = "a structure and an ensemble of each state, and a script for PyMOL"
    if has_stability(system):
        files["intervals.csv"] = "95% intervals of populations and plain Markov timescales"
        files["stability.csv"] = "how often each microstate stays with its macrostate"
    return {name: what for name, what in files.items() if system["kinetics"] or name not in KINETIC}


def timestep_of(system: System) -> float | None:
    """The time between the used frames, where the config gives it."""
    saved = system["timestep"] or (system["simulate"] or {}).get("interval")
    return saved and saved * system["stride"]


def ships_microstates(system: System) -> bool:
    """Trpzip2's coordinates are too large to ship, so its microstates are shipped instead."""
    return system["simulate"]["model"] in ("hairpin", "trpzip2-implicit")


def named_configurations(system: System) -> dict[str, Configuration]:
    """By a name that suits a wildcard, such as 0p45-12."""
    return {
        f"{each.cutoff!r}-{each.levels}".replace(".", "p"): each
        for each in configurations_of(system)
    }


def sweeps(system: System) -> dict[tuple[str, str], str]:
    """Each clustering and counting of the paper's readings, and the name of the sweep for them."""
    countings = COUNTINGS if has_dtrajs(system) else COUNTINGS[:1]
    return {
        # At a lag of 1 there is nothing to thin.
        (
            clustering,
            counting,
        ): f"{clustering}-{system['counting'] if system['lag'] == 1 else counting}"
        for clustering in CLUSTERINGS
        for counting in countings
    }


def in_reading(system: System, clustering: str, counting: str) -> System:
    """The settings that a sweep of the readings depends on."""
    keys = ("grid", "priors", "eigenvalues", "pcca_cut", "method", "states", "seed", "figures")
    reading = {"clustering": clustering, "counting": counting, "timestep": timestep_of(system)}
    return {key: system[key] for key in keys} | reading


def trend_draws(study: Study) -> list[dict[str, Any]]:
    """The jobs of `paper.trend`. All of the chains can be drawn in only one way."""
    if not (trend := study.paper and study.paper["trend"]):
        return []
    return [
        {"system": trend["system"], "per_chain": trend["per_chain"], "share": share, "draw": draw}
        for share in sorted(set(trend["shares"]))
        for draw in range(trend["draws"] if share < 1 else 1)
    ]


def _protocol(system: System) -> dict[str, Any]:
    return {k: v for k, v in system["simulate"].items() if k not in ("gpus", "minutes")}


def simulation_jobs(system: System) -> range:
    protocol = Protocol(**_protocol(system))
    return range(math.ceil(protocol.trajectories / protocol.trajectories_per_job))


def protocol_of(system: System, job: int = -1) -> dict[str, Any]:
    """The settings that one job depends on, so that adding trajectories keeps the earlier ones."""
    settings = _protocol(system)
    so_far = (job + 1) * Protocol(**settings).trajectories_per_job
    return settings | {"trajectories": min(settings["trajectories"], so_far)}


def batches(files: list[str], jobs: int) -> list[list[str]]:
    """The files, in order, shared out among at most `jobs`."""
    size = math.ceil(len(files) / jobs)
    return [files[first : first + size] for first in range(0, len(files), size)]


def replicate_jobs(system: System) -> list[list[int]]:
    numbers = list(range(system["bootstrap"]))
    return [numbers[first : first + REPLICATES_PER_JOB] for first in numbers[::REPLICATES_PER_JOB]]


def interval_replicates(system: System) -> int:
    """Intervals need more replicates than stabilities do, and theirs are cheap."""
    wanted = system["bootstrap"] or is_weighted(system) or system.get("group")
    return max(system["bootstrap"], INTERVAL_REPLICATES) if wanted else 0


def memory(base: int, per_mb: float, input_mb: float, attempt: int, most: float = math.inf) -> int:
    """A request in MB that follows the input's size, and doubles with each retry."""
    return round(min(base + per_mb * input_mb, most) * 2 ** (attempt - 1))


def repeated(study: Study, data_set: int) -> System:
    """The settings of one new data set: the system's own simulation, with another seed."""
    assert study.paper
    name, platform = study.paper["repeats"]["system"], study.paper["repeats"]["platform"]
    system = study.systems[name]
    presets = [load([ROOT / "config" / file]).systems.get(name) for file in REPEATED_PRESETS]
    protocols = [each["simulate"] for each in (system, *presets) if each and each["simulate"]]
    # A data set is simulated inside one job, where GROMACS would take hours.
    simulate = next((each for each in protocols if each["model"] != IN_WATER), None)
    if simulate is None:
        raise InputError(f"paper.repeats: {name} is not simulated by OpenMM, so it has no repeats.")
    if not (system["lag"] and system["microstates"]):
        raise InputError(f"paper.repeats: set the `lag` and the `microstates` of {name}.")
    changes = {"seed": simulate["seed"] + 1 + data_set, "platform": platform}
    return system | {"simulate": simulate | changes}


def labels_mb(system: System, folder: Path) -> float:
    """Roughly the size of a system's microstates or counts in MB, even before they are made."""
    if system["simulate"]:
        return system["simulate"]["trajectories"] * system["simulate"]["frames"] * 4 / 1e6
    if not is_clustered(system):
        return (
            sum(Path(file).stat().st_size for file in system["assignments"] or system["counts"])
            / 1e6
        )
    if assigned := list(folder.glob("work/assigned_*.npz")):
        return sum(file.stat().st_size for file in assigned) / 1e6
    sizes = [Path(file).stat().st_size for file in system["trajectories"] or feature_files(system)]
    return min(sum(sizes) / (20e6 if system["trajectories"] else 2e6), 100)
