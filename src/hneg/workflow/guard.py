"""Before any job runs: which results are out of date, and which files are not ours to replace."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hneg.config.study import ONE_FILE, Study, System
from hneg.errors import InputError
from hneg.io.fingerprints import fingerprint
from hneg.io.versions import folder_record
from hneg.workflow.plan import feature_files
from hneg.workflow.records import Record, as_stored, files_of, is_from_version_1

INPUT_KEYS = ("trajectories", "assignments", "counts", "features", "observables", *ONE_FILE)
# What version 1 put into the folders that are outputs as a whole.
OLD_CONTENTS = re.compile(r"state_\d+\.pdb|topology\.pdb|provenance\.json|\w+\.npz|centers\.xtc")
LATER_CONTENTS = re.compile(r"ensemble_\d+\.pdb|samples\.csv|ensembles\.pml")
# Outputs that version 1 did not have. In one of its folders, such a file is the user's.
LATER_OUTPUTS = (
    "frames.csv",
    "features.csv",
    "timescales.csv",
    "lifetimes.csv",
    "passage_times.csv",
    "descriptors.csv",
    "distributions.csv",
    "pathways.csv",
    "committors.csv",
    "restarts.csv",
    *(
        f"figures/{kind}.{suffix}"
        for kind in ("surface", "pathways", "timeline", "merging")
        for suffix in ("png", "pdf", "csv")
    ),
)


def could_be_version_1(file: Path, folder: Path) -> bool:
    return is_from_version_1(folder) and file not in (folder / name for name in LATER_OUTPUTS)


def input_files(system: System, keys: Iterable[str] = (*INPUT_KEYS, "structure")) -> list[str]:
    """The user's files that these keys of a system name."""
    others = {
        "structure": (system["simulate"] or {}).get("structure"),
        "features": feature_files(system),
        "observables": [file for files in (system["observables"] or {}).values() for file in files],
    }
    values = [others[key] if key in others else system[key] for key in keys]
    return [
        path for value in values if value for path in ([value] if isinstance(value, str) else value)
    ]


class Guard:
    """Judges the jobs of one run. Files are taken not to change while it does so."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.fingerprint = cache(fingerprint)

    @cached_property
    def _inputs(self) -> set[Path]:
        files = [
            Path(file) for system in self.study.systems.values() for file in input_files(system)
        ]
        return {
            form for file in files for form in (file.resolve(), file.parent.resolve() / file.name)
        }

    @cached_property
    def _any_from_version_1(self) -> bool:
        results = Path(self.study.results)
        folders = [path for path in results.iterdir() if path.is_dir()] if results.is_dir() else []
        return any(
            is_from_version_1(folder)
            for folder in folders
            if (results / "logs" / folder.name).is_dir() or folder.name in self.study.systems
        )

    def is_input(self, file: Path) -> bool:
        return file.parent.resolve() / file.name in self._inputs

    def is_ours(self, record: Record, file: Path, inside_folder: bool = False) -> bool:
        stored = record.read()
        expected = (
            not inside_folder
            or bool(OLD_CONTENTS.fullmatch(file.name))
            or file.name.startswith(".partial-")
        )
        if stored is None:
            return expected and (
                could_be_version_1(file, record.folder)
                if record.folder
                else self._any_from_version_1
            )
        if stored["outputs"] is None:  # the job was stopped
            return expected or bool(LATER_CONTENTS.fullmatch(file.name))
        return stored["outputs"].get(record.name_of(file)) == self.fingerprint(file)

    def _made_by_another_job(self, record: Record, file: Path) -> bool:
        """One file can have several rules, as counts.npz has `count` and `read_counts`."""
        for path in record.path.parent.glob("*.json"):
            outputs = json.loads(path.read_text(encoding="utf-8"))["outputs"] or {}
            if outputs.get(record.name_of(file)) == self.fingerprint(file):
                return True
        return False

    def check_outputs(self, record: Record, outputs: Sequence[str], log: str) -> None:
        """Raise an InputError if the job would replace or remove a file that is not ours."""
        if record.folder:
            folder_record(record.folder)  # refuses a newer format
        for file in files_of([*outputs, log]):
            if self.is_input(file):
                raise InputError(
                    f"The input {file} lies where hneg writes its results, and would be destroyed. "
                    "Move it, or set `results` to another folder."
                )
        for output in map(Path, outputs):
            for file in files_of([output]):
                if not (
                    self.is_ours(record, file, file != output)
                    or self._made_by_another_job(record, file)
                ):
                    raise InputError(
                        f"{file} would be replaced or removed, but hneg did not write it, or it "
                        "has been edited since. Move it away, or set `results` to another folder."
                    )

    def is_stale(self, record: Record, settings: Mapping[str, Any], outputs: Sequence[str]) -> bool:
        """Whether the job's outputs exist, but were not made from these settings and inputs."""
        present, stored = files_of(outputs), record.read()
        if not present:
            return False
        if stored is None or stored["outputs"] is None or stored["settings"] != as_stored(settings):
            return True
        made = {record.name_of(file): self.fingerprint(file) for file in present}
        inputs = {record.results / name: value for name, value in stored["inputs"].items()}
        changed = any(
            path.exists() and self.fingerprint(path) != value for path, value in inputs.items()
        )
        # A missing output is Snakemake's business, but not a file missing from a folder.
        incomplete = all(Path(path).exists() for path in outputs) and made != stored["outputs"]
        return changed or incomplete or not made.items() <= stored["outputs"].items()
