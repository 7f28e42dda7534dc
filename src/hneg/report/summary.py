"""What the terminal shows when a run ends: the states and the warnings, or the paper's claims."""

import textwrap
from pathlib import Path

from hneg.config.study import Study
from hneg.io.tables import read_csv
from hneg.report.numbers import duration, number, percent
from hneg.report.results import Results
from hneg.report.verdict import verdict

WIDTH, MOST_LINES = 100, 44
FEWEST_LINES = 11  # a system with less room gets no table


def _wrapped(text: str, first: str = "", indent: int = 0) -> list[str]:
    rest = " " * (indent or len(first))
    wrapper = textwrap.TextWrapper(
        WIDTH, first, rest, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.wrap(text) or [first.rstrip()]


def _fitted(blocks: list[list[str]], room: int, what: str) -> list[str]:
    """As many whole blocks as there is room for, and a line that counts the rest."""
    lines: list[str] = []
    for done, block in enumerate(blocks):
        if len(lines) + len(block) > room - (done + 1 < len(blocks)):
            return [*lines, f"The report has {len(blocks) - done} {'more ' * bool(done)}{what}."]
        lines += block
    return lines


def _warnings(results: Results, who: str = "") -> list[list[str]]:
    return [_wrapped(warning, f"Warning{who}: ", 2) for warning in results.warnings]


def _states(results: Results, room: int) -> list[str]:
    """With each state's sentence in full if there is room, or else with its start."""
    rows = [
        (f"{x['macrostate']:>5}  {percent(x['population']):>10}  ", x["stay"], x["sentence"])
        for x in results.states
    ]
    starts = [f"{start}{duration(stay['value'], stay['unit']):>12}  " for start, stay, _ in rows]
    blocks = [_wrapped(row[2], start) for start, row in zip(starts, rows, strict=True)]
    if sum(map(len, blocks)) >= room:
        blocks = [[block[0] + " …" * (len(block) > 1)] for block in blocks]
    heading = "state  population      lifetime" + "  what sets it apart" * any(x[2] for x in rows)
    return [heading, *_fitted(blocks, room - 1, "states")]


def _system(results: Results, room: int) -> list[str]:
    said = verdict(results)
    warnings = _fitted(_warnings(results), room // 3, "warnings")
    opening = _wrapped(f"{results.title}: {said.found}")
    closing = _wrapped(f"{said.trust} {said.advice}") if room >= 2 * FEWEST_LINES else []
    states = _states(results, room - len(warnings) - len(opening) - len(closing) - 3)
    return [*opening, "", *states, *[""] * bool(closing or warnings), *closing, *warnings, ""]


def _claims(path: Path) -> list[str]:
    claims = read_csv(path)
    lines = ["The paper's conclusions, on our own simulations:"]
    for row in claims[claims["kind"] == "conclusion"].to_dict("records"):
        paper = "" if number(row["paper"]) == "–" else f", paper {number(row['paper'], 4)}"
        text = f"{row['system']}: {row['claim']}: ours {number(row['ours'], 4)}{paper}"
        lines += _wrapped(text, f"  {row['verdict']:<12}")
    lines.append("Its numbers for the method:")
    for system, rows in claims[claims["kind"] == "method"].groupby("system", sort=False):
        met = (rows["verdict"] == "reproduced").sum()
        lines.append(f"  {system}: {met} of {len(rows)} are reproduced. {path} lists them.")
    return [*lines, ""]


def summary(study: Study) -> str:
    systems = [Results(study, name) for name in study.systems]
    warnings = [block for each in systems for block in _warnings(each, f" ({each.name})")]
    if study.paper:
        notes = [_wrapped(f"{x.name}: {x.system['note']}") for x in systems if x.system["note"]]
        claims = _claims(Path(study.results, "claims.csv")) + [x for note in notes for x in note]
        lines = _fitted(warnings, max(MOST_LINES - len(claims), 2) // 2, "warnings")
        lines += [""] * bool(lines) + claims
    elif (room := MOST_LINES // len(systems)) >= FEWEST_LINES:
        lines = [line for each in systems for line in _system(each, room)]
    else:
        blocks = [_wrapped(f"{each.title}: {verdict(each).found}", indent=2) for each in systems]
        lines = [*_fitted(blocks, 2 * MOST_LINES // 3, "systems"), ""]
        lines += _fitted(warnings, MOST_LINES - len(lines), "warnings")
    return "\n".join(lines).strip("\n") + "\n"
