"""What the description of the states costs: time on the pentapeptide, and memory on more data."""

from measure import DATA, ROOT, command, report

# isort: split
import subprocess
import sys
import tempfile
from pathlib import Path

WITHOUT = "a754e09"  # the last commit whose workflow has none of these steps
FOLDER = DATA / "pentapeptide"
if not FOLDER.is_dir():
    sys.exit(f"Skipped, because the pentapeptide is not in {DATA}")


def snakemake(checkout: Path, folder: Path, *targets: str) -> tuple[float, float]:
    words = ["snakemake", "--snakefile", checkout / "Snakefile", "--configfile", "my.yaml"]
    return command([*words, "--cores", 2, *targets], folder)


def prepared(folder: Path, copies: int = 1) -> Path:
    folder.mkdir()
    for copy in range(copies):
        for file in FOLDER.glob("*.xtc"):
            (folder / f"{copy}-{file.name}").symlink_to(file)
    topology = FOLDER / "pentapeptide-impl-solv.pdb"
    (folder / "my.yaml").write_text(
        f"systems:\n  peptide:\n    trajectories: '*.xtc'\n    topology: {topology}\n    lag: 5\n"
    )
    return folder


def memory(folder: Path) -> float:
    """The peak of the steps that go back to the trajectories."""
    snakemake(ROOT, folder, "results/peptide/states.csv")
    return snakemake(
        ROOT, folder, *(f"results/peptide/{x}" for x in ("descriptors.csv", "structures"))
    )[1]


with tempfile.TemporaryDirectory() as name:
    old = Path(name, "without")
    subprocess.run(["git", "clone", "--quiet", ROOT, old], check=True)
    subprocess.run(["git", "checkout", "--quiet", WITHOUT], cwd=old, check=True)
    # The shortest of three, taken in turn. The first also compiles the kernels.
    times = [
        [snakemake(x, prepared(Path(name, f"{turn}-{x == old}")))[0] for x in (old, ROOT)]
        for turn in range(3)
    ]
    size = Path(name, "0-False", "results", "report.html").stat().st_size / 1e6
    few, many = (memory(prepared(Path(name, f"x{copies}"), copies)) for copies in (2, 20))

before, now = map(min, zip(*times, strict=True))
figures = f"{before:.0f} s without, {now:.0f} s with"
report("the whole run", figures, now / before, "at most 1.33", now <= 4 / 3 * before)
report("the page", f"{size:.1f} MB", size / 10, "under 10 MB", size < 10)
figures = f"{few:.0f} and {many:.0f} MB"
report(
    "250,000 frames, and ten times as many", figures, many / few, "at most 1.25", many <= 1.25 * few
)
