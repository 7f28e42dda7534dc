"""Before any job runs: which results are out of date, and which files are not ours to replace."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hneg.config.study import ONE_FILE, Study, System
from hneg.config.system import feature_files
from hneg.errors import InputError
from hneg.io.fingerprints import fingerprint
from hneg.io.versions import folder_record
from hneg.workflow.records import (
    Record,
    as_stored,
    files_of,
    is_from_version_1,
    written,
    written_by_any,
)

INPUT_KEYS = (
    "trajectories",
    "assignments",
    "counts",
    "features",
    "observables",
    "reweighting",
    *ONE_FILE,
)
# What version 1 put into the folders that are outputs as a whole.
OLD_CONTENTS = re.compile(r"state_\d+\.pdb|topology\.pdb|provenance\.json|\w+\.npz|centers\.xtc")
# All that version 1 wrote, in a system's folder or beside it. Any other file there is the user's.
OLD_OUTPUTS = re.compile(
    r"(work|simulation|structures|frozen|hneg|pcca|refined|comparison|downloads)/.*"
    r"|(lumping|states|transition_matrix|methods|scores|trajectories|intervals|stability)\.csv"
    r"|(counts|microstates|macrostate_trajectories)\.npz|(graph|network)\.graphml"
    r"|figures/(network|structures|timescales|chapman_kolmogorov|uncertainty|refined|graph"
    r"|posterior|blocks|cutoffs|information|overlap|fig\d.*)\.(png|pdf|csv)"
    r"|report\.html|claims\.csv|sensitivity/(sensitivity|variant_\d+)\.csv"
)
# How a log of ours starts. It is known by this if its record is gone or does not list it.
LOG_START = re.compile(
    rb"$|Error( \(.*\))?: |Traceback \(|\w*Warning: |\d+ states, log |Copied from "
)


def could_be_version_1(file: Path, folder: Path) -> bool:
    name = file.relative_to(folder).as_posix()
    return is_from_version_1(folder) and bool(OLD_OUTPUTS.fullmatch(name))


def input_files(system: System, keys: Iterable[str] = (*INPUT_KEYS, "structure")) -> list[str]:
    """The user's files that these keys of a system name."""
    others = {
        "structure": (system["simulate"] or {}).get("structure"),
        "features": feature_files(system),
        "reweighting": (system.get("reweighting") or {}).get("files"),
        "observables": [file for files in (system["observables"] or {}).values() for file in files],
    }
    files: list[str] = []
    for key in keys:
        value = others[key] if key in others else system[key]
        if isinstance(value, str):
            files.append(value)
        elif value:
            files += value
    return files


class Guard:
    """Judges the jobs of one run. Files are taken not to change while it does so."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.fingerprint, self._written = cache(fingerprint), cache(written_by_any)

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
        if inside_folder and file.name.startswith(".partial-"):
            return True
        if (stored := record.read()) is not None:
            return written(stored).get(record.name_of(file)) == self.fingerprint(file)
        if inside_folder and not OLD_CONTENTS.fullmatch(file.name):
            return False
        if record.folder:
            return could_be_version_1(file, record.folder)
        return self._any_from_version_1 and bool(OLD_OUTPUTS.fullmatch(record.name_of(file)))

    def _made_by_another_job(self, record: Record, file: Path) -> bool:
        """One file can have several rules, as counts.npz has `count` and `read_counts`."""
        return (record.name_of(file), self.fingerprint(file)) in self._written(record.path.parent)

    def _is_our_log(self, record: Record, log: Path) -> bool:
        if (stored := record.read()) and (known := written(stored).get(record.name_of(log))):
            return known == self.fingerprint(log) or log.stat().st_size == 0
        with open(log, "rb") as file:
            return bool(LOG_START.match(file.read(200)))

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
        foreign = [
            file
            for output in map(Path, outputs)
            for file in files_of([output])
            if not self.is_ours(record, file, file != output)
            and not self._made_by_another_job(record, file)
        ]
        foreign += [file for file in files_of([log]) if not self._is_our_log(record, file)]
        if foreign:
            raise InputError(
                f"{foreign[0]} would be replaced or removed, but hneg did not write it, or it "
                "has been edited since. Move it away, or set `results` to another folder."
            )

    def is_stale(self, record: Record, settings: Mapping[str, Any], outputs: Sequence[str]) -> bool:
        """Whether the job is not known to have run with these settings and inputs.

        That matters even if its outputs are gone, because others were made from them.
        """
        present, stored = files_of(outputs), record.read()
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
