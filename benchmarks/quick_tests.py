"""`make test` beside the paper's study, both on two cores."""

from measure import DATA, ROOT, command, report

# isort: split
import os
import tempfile
from pathlib import Path

os.environ["HNEG_DATA"] = str(DATA)
OPTIONS = "--numprocesses=2", "--dist=loadgroup", "-m", "not slow and not cluster"

with tempfile.TemporaryDirectory() as name:
    study = command(["hneg", "run", "--cores", 2], Path(name))[0]
    tests = command(["pytest", ROOT / "tests", *OPTIONS], Path(name))[0]
figures = f"{tests:.0f} s, and {study:.0f} s for the study"
report("make test", figures, tests / study, "at most 2", tests <= 2 * study)
