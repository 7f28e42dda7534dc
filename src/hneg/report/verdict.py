"""The verdict of a finished run."""

from hneg.report.results import Results
from hneg.tables.numbers import duration
from hneg.tables.verdict import FURTHER_RUNS, Verdict


def verdict(results: Results) -> Verdict:
    """The model's own, and what restarts.csv promises."""
    said = Verdict(**results.facts["verdict"])
    runs = results.rows("restarts")
    if not (runs and said.advice.startswith(FURTHER_RUNS)):
        return said
    gain, length = 1 - runs[-1]["error_after"], duration(runs[0]["length"], runs[0]["unit"])
    effect = f"by about {gain:.0%}" if gain >= 0.02 else "only a little, as the data are many"
    return said._replace(
        advice=f"{said.advice} The {len(runs)} that restarts.csv lists, each {length} long, should "
        f"cut the overall error {effect}."
    )
