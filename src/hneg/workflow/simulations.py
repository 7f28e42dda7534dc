"""Which simulations are finished. Nothing but a change of their settings may run those again."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hneg.simulate import gromacs
from hneg.workflow import plan
from hneg.workflow.guard import Guard, input_files
from hneg.workflow.records import Record, as_stored, is_from_version_1


def settings_of(guard: Guard, name: str, job: int = -1) -> dict[str, Any]:
    """All that a job's result depends on. The job -1 prepares the system."""
    system = guard.study.systems[name]
    structure = [guard.fingerprint(file) for file in input_files(system, ["structure"])]
    return plan.protocol_of(system, job) | {"structure": structure, "checkpoint_seconds": None}


def _is_finished(record: Record, outputs: list[Path], settings: Mapping[str, Any]) -> bool:
    if not all(path.exists() for path in outputs):
        return False
    if (stored := record.read()) is None and record.folder and is_from_version_1(record.folder):
        record.write({"physics": settings}, [], outputs)
        return True
    return bool(
        stored and stored["outputs"] and stored["settings"]["physics"] == as_stored(settings)
    )


def finished(guard: Guard) -> list[str]:
    """The finished files of all simulations, as paths inside the results folder."""
    results, found = Path(guard.study.results), []
    for name, system in guard.study.systems.items():
        folder = results / name / "simulation"
        if not (system["simulate"] and folder.is_dir()):
            continue
        jobs = {"prepare": (-1, ["prepared.npz", "topology.pdb"])}
        suffixes = ["npz", "json"] if gromacs.is_used(system) else ["npz"]
        for job in plan.simulation_jobs(system):
            jobs[f"simulate_{job}"] = job, [f"job_{job}.{suffix}" for suffix in suffixes]
        for log, (job, files) in jobs.items():
            record = Record(results / "logs" / name / f"{log}.log", name)
            unknown = job < 0 and record.read() is None
            if _is_finished(
                record, [folder / file for file in files], settings_of(guard, name, job)
            ):
                found += [f"{name}/simulation/{file}" for file in files]
                if unknown:
                    print(
                        f"Warning ({name}): The simulations in {folder} have no record of their "
                        "settings, and are taken to have the config's. If not, delete that folder.",
                        file=sys.stderr,
                    )
    return found
