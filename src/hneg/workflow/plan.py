"""What a system's settings mean for the workflow: its jobs and their requests."""

import math
from pathlib import Path
from typing import Any

from hneg.config.bundle import ROOT
from hneg.config.study import IN_WATER, Study, System, configurations_of, load
from hneg.config.system import feature_files, has_dtrajs, is_clustered, timestep_of
from hneg.errors import InputError
from hneg.lumping.choices import CLUSTERINGS, COUNTINGS
from hneg.lumping.hneg.levels import Configuration
from hneg.simulate.protocol import Protocol

REPLICATES_PER_JOB = 25
REPEATED_PRESETS = ("regenerate.yaml", "alanine-implicit.yaml")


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
    names = {}
    for clustering in CLUSTERINGS:
        for counting in countings:
            # At a lag of 1 there is nothing to thin, so one sweep serves both.
            counted = system["counting"] if system["lag"] == 1 else counting
            names[clustering, counting] = f"{clustering}-{counted}"
    return names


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
