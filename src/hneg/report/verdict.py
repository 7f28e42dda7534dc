"""The verdict of a finished run."""

from hneg.report.results import Results
from hneg.tables.numbers import duration
from hneg.tables.verdict import FURTHER_RUNS, Verdict, is_short, with_motion


def verdict(results: Results) -> Verdict:
    """The model's own, with what the later stages know: the motion, and the gain from restarts."""
    said = with_motion(Verdict(**results.facts["verdict"]), results.motions.get(1, ""))
    runs = results.rows("restarts")
    if not (runs and said.advice.startswith(FURTHER_RUNS)):
        return said
    gain, length = 1 - runs[-1]["error_after"], duration(runs[0]["length"], runs[0]["unit"])
    effect = f"by about {gain:.0%}" if gain >= 0.02 else "only a little"
    longer = said._replace(
        advice=f"{said.advice} The {len(runs)} in restarts.csv, each {length} long, should cut "
        f"the error {effect}."
    )
    return longer if is_short(longer) else said
