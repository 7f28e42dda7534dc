"""Our values for the paper's claims, as a system's readings have stored them."""

from pathlib import Path

from hneg.config.study import System
from hneg.io.tables import read_csv
from hneg.paper.readings import Measured, Reading, by_reading
from hneg.workflow import plan


def load_readings(folder: Path, system: System) -> dict[Reading, Measured]:
    """Our values for the paper's claims in each reading."""
    files = {key: folder / "work" / f"{name}.csv" for key, name in plan.sweeps(system).items()}
    return by_reading({key: read_csv(file) for key, file in files.items()})
