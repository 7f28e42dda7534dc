"""The import paths of version 1. Each still works, and gives a DeprecationWarning."""

import sys
import warnings
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old module, and the modules that now hold its names. Both are given without "hneg.".
MOVED = {
    "assignment": "lumping.hneg.barriers",
    "bootstrap": "analysis.bootstrap",
    "bundle": "config.bundle config.digest",
    "chain": "markov.chain",
    "choice": "lumping.partition",
    "compare.methods": "compare.contenders",
    "counts": "markov.counts",
    "figures.study": "figures.diagnostics",
    "graph": "lumping.hneg.graph lumping.hneg.basins compat.retired",
    "information": "lumping.information",
    "kinetics": "analysis.kinetics compat.validation",
    "lag": "markov.lag",
    "landscape": "analysis.torsion_plane paper.schematic",
    "levels": "lumping.hneg.levels",
    "matrices": "markov.matrix_input",
    "methods": "lumping.methods",
    "microstates.lanes": "compiled.lanes",
    "nystrom": "lumping.hneg.nystrom",
    "pcca": "lumping.pcca lumping.spectral_gap lumping.hneg.clusters",
    "published": "lumping.hneg.sweep lumping.hneg.levels lumping.scores",
    "refine": "lumping.refined",
    "refine.choose": "lumping.refined.state_count",
    "refine.moves": "lumping.refined.objective",
    "refine.prepare": "lumping.refined.pooling",
    "refine.search": "lumping.refined.search",
    "refine.smooth": "lumping.refined.smooth",
    "refine.starts": "lumping.refined.starts",
    "scores": "lumping.scores",
    "sensitivity": "paper.sensitivity",
    "soundness": "lumping.soundness",
    "spectral": "markov.spectrum",
    "structures": "analysis.structures",
    "tables.claims": "compat.claims_from_tables",
    "tables.study": "tables.diagnostics",
    "trajectories": "markov.trajectories markov.splits",
    "workflow.configuration": "workflow.sweep_job",
    "workflow.report": "report.page report.settings report.numbers",
}
INNER = ("hneg", "importlib", "_frozen_importlib")
RENAMED = {
    "Choice": "Partition",
    "Ladder": "LumpingSearch",
    "Rung": "CurvePoint",
    "Sweep": "Diagnostics",
    "price": "state_penalty",
}


def _warn(old: str, new: str) -> None:
    """Point at the user's line, beyond this package and Python's import machinery."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in INNER:
        level += "_bootstrap" not in frame.f_code.co_filename  # `warn` skips those by itself
        frame = frame.f_back
    warnings.warn(f"{old} has moved. Use {new}.", DeprecationWarning, stacklevel=level)


def forward(namespace: dict[str, Any], home: str, *names: str) -> None:
    """Let a module still give these names, which now live in `home`."""
    earlier = namespace.get("__getattr__")

    def get(name: str) -> Any:
        if name in names:
            _warn(f"{namespace['__name__']}.{name}", f"hneg.{home}.{name}")
            return getattr(import_module(f"hneg.{home}"), name)
        if earlier:
            return earlier(name)
        raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")

    namespace["__getattr__"] = get


class OldPaths:
    """An import hook that builds each old module from the modules that replaced it."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if name.startswith("hneg.") and name.removeprefix("hneg.") in MOVED:
            return ModuleSpec(name, self, is_package=name == "hneg.refine")  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = [f"hneg.{home}" for home in MOVED[module.__name__.removeprefix("hneg.")].split()]
        _warn(module.__name__, homes[0])
        # A package's attributes are its new modules, which would hide the old ones.
        for home in reversed(homes) if module.__name__ != "hneg.refine" else ():
            names = vars(import_module(home))
            vars(module).update({key: names[key] for key in names if not key.startswith("__")})
        vars(module).update(
            {old: vars(module)[new] for old, new in RENAMED.items() if new in vars(module)}
        )


def install() -> None:
    # In front, so that a stale folder from an older checkout is not taken for a package.
    sys.meta_path.insert(0, OldPaths())
