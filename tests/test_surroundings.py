"""The package in a read-only place, and after an edit."""

import os
import shutil
import sys

import pytest

from running import ROOT, run

CALLER = """
from hneg.compiled.cache import cached
from hneg.callee import number

@cached()
def twice():
    return 2 * number()
"""
CALLEE = "import numba\n\n@numba.njit\ndef number():\n    return {}\n"
PROGRAM = "from hneg.caller import twice; print(twice(), len(twice.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    """A copy of the package, with a kernel that calls a function in another file."""
    folder = tmp_path / "src" / "hneg"
    shutil.copytree(ROOT / "src" / "hneg", folder, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def result_and_hits(package, **variables):
    kept = {k: v for k, v in os.environ.items() if k not in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    env = kept | {"PYTHONPATH": str(package.parent), **variables}
    return run([sys.executable, "-c", PROGRAM], package.parents[1], env=env).split()


@pytest.mark.slow
def test_a_cached_kernel_follows_an_edit_to_what_it_calls(package):
    assert [result_and_hits(package) for _ in range(2)] == [["2", "0"], ["2", "1"]]
    (package / "callee.py").write_text(CALLEE.format(21))
    assert result_and_hits(package) == ["42", "0"]


@pytest.mark.slow
def test_a_read_only_package_and_home_get_a_temporary_cache(package, tmp_path):
    # Root can write to any folder, but not into a file.
    (package / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    variables = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "tmp")}
    assert [result_and_hits(package, **variables) for _ in range(2)] == [["2", "0"], ["2", "1"]]
    assert list(tmp_path.glob("tmp/hneg-cache-*/hneg/numba-*"))
