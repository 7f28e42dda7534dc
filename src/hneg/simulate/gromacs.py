"""What the scripts in workflow/gromacs/ are told, and where they write."""

import hashlib

from hneg.config.bundle import ROOT
from hneg.config.study import IN_WATER, System
from hneg.simulate.protocol import Protocol

FOLDER = ROOT / "workflow" / "gromacs"
TOPOLOGY = str(FOLDER / "alanine.pdb")  # of the atoms that are saved


def is_used(system: System) -> bool:
    return bool(system["simulate"]) and system["simulate"]["model"] == IN_WATER


def box_arguments(protocol: Protocol) -> list[float]:
    return [protocol.step, protocol.steps(protocol.start_equilibration), protocol.stream(0)]


def chain_arguments(protocol: Protocol, job: int) -> list[float]:
    heating, every = protocol.steps(protocol.equilibration), protocol.steps(protocol.interval)
    steps = protocol.frames * every
    return [protocol.step, heating, steps, every, protocol.temperature, protocol.stream(1, job)]


def chain_path(protocol: Protocol, job: int) -> str:
    """Inside the folder of the simulation, and without a suffix."""
    runs = min(protocol.per_job, protocol.trajectories - job * protocol.per_job)
    settings = str([box_arguments(protocol), chain_arguments(protocol, 0)])
    settings += "".join(file.read_text(encoding="utf-8") for file in sorted(FOLDER.glob("*.mdp")))
    setup = hashlib.sha256(settings.encode()).hexdigest()[:8]
    return f"gromacs_{setup}/chain_{job}/{runs}_runs"
