"""A group's differences in sentences."""

import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hneg.findings.kinds import BAD
from hneg.findings.words import listed
from hneg.io.tables import read_csv
from hneg.report.results import Results, Row
from hneg.tables.numbers import LEGEND, MARK, marked, number, percent
from hneg.workflow.job import read_notes

MOST_SAID = 3  # differences of each kind, for each system
MOST_UNTESTED = 2
Doubted = Collection[tuple[str, int]]  # systems and states whose population should not be quoted


def ranged(row: Row, unit: str = "", sign: str = "") -> str:
    """A value with its interval, or a bound."""
    value, low, high = (
        (sign if row[x] > 0 else "") + number(row[x], 2) for x in ("value", "low", "high")
    )
    if not math.isnan(row["value"]):
        ends = "" if math.isnan(row["low"]) else f" ({low} to {high})"
        return marked(f"{value}{unit}{ends}", row)
    least = 0 if row["unit"] not in ("kT", "kJ/mol") else -math.inf
    if row["low"] > least:
        return f"over {low}{unit}"
    return f"under {high}{unit}" if row["high"] < math.inf else "–"


def share(value: float, system: str, state: int, doubted: Doubted) -> str:
    return percent(value) + MARK * ((system, state) in doubted)


def _surest(rows: pd.DataFrame) -> list[Row]:
    """Those that differ, the one whose interval lies furthest from no change first."""
    found = rows[rows["differs"]].to_dict("records")

    def distance(row: Row) -> float:
        if row["unit"] == "ratio":
            return max(row["low"], 1 / row["high"])
        return max(row["low"], -row["high"])

    return sorted(found, key=distance, reverse=True)[:MOST_SAID]


def _of_states(rows: pd.DataFrame, reference: str, name: str, doubted: Doubted) -> list[str]:
    shares, said = rows[rows["quantity"] == "population"].set_index("macrostate"), []
    energies = rows[rows["quantity"] == "free_energy"]
    surest = _surest(energies)
    unseen = energies[energies["value"].isna() & ~energies["differs"]].to_dict("records")
    for row in surest + unseen[:MOST_SAID]:
        state = row["macrostate"]
        before, after = shares.loc[state, ["in_reference", "in_system"]]
        was, now = share(before, reference, state, doubted), share(after, name, state, doubted)
        if before and after and max(before, after) < 1:
            way, energy = "falls" if after < before else "rises", ranged(row, " kT", "+")
            said.append(
                f"State {state} {way} from {was} to {now} in {name}. "
                f"Its free energy changes by {energy}."
            )
        elif bool(before) != bool(after):
            has, lacks = (reference, name) if before else (name, reference)
            doubt = "" if row["differs"] else " These data cannot tell that from chance."
            said.append(
                f"State {state} holds {was if before else now} in {has}, and {lacks} never "
                f"visits it.{doubt}"
            )
    return said


def _largest(rows: pd.DataFrame, reference: str, name: str, doubted: Doubted) -> list[str]:
    """By the roots of the populations, so that 1 to 10% counts for more than 50 to 60%."""
    shares = rows[rows["quantity"] == "population"].query("in_reference > 0 and in_system > 0")
    sizes = (shares["in_system"] ** 0.5 - shares["in_reference"] ** 0.5).abs()
    changes = [
        f"state {x.macrostate} from {share(x.in_reference, reference, x.macrostate, doubted)} to "
        f"{share(x.in_system, name, x.macrostate, doubted)}"
        for x in shares.loc[sizes.nlargest(MOST_UNTESTED).index].itertuples()
    ]
    return [f"The largest changes in {name} are {listed(changes)}."] if changes else []


def _of_rates(rows: pd.DataFrame, name: str) -> list[str]:
    said = []
    for row in _surest(rows[rows["quantity"] == "lifetime"]):
        said.append(f"State {row['macrostate']} lives {ranged(row, ' times as long')} in {name}.")
    if said:
        return said
    for row in _surest(rows[rows["quantity"] == "passage_time"]):
        said.append(
            f"Getting from state {row['macrostate']} to state {row['to']:.0f} takes "
            f"{ranged(row, ' times as long')} in {name}."
        )
    return said


def sentences(
    table: pd.DataFrame, reference: str, spoilt: Mapping[str, bool], doubted: Doubted = ()
) -> list[str]:
    """`spoilt` says of each system whether its verdict is bad."""
    said, untested = [], False
    for name, rows in table.groupby("system", sort=False):
        if bad := [each for each in (reference, name) if spoilt.get(each)]:
            said.append(
                f"{name} cannot be compared with {reference}, as the verdict on {bad[0]} is bad."
            )
            continue
        said += _of_states(rows, reference, name, doubted) + _of_rates(rows, name)
        if rows.loc[rows["quantity"] == "population", "macrostate"].size == 1:
            said.append(
                f"{name} and {reference} have only one state, so there is nothing to compare."
            )
        elif rows.loc[rows["value"].notna(), "low"].isna().all():
            said += _largest(rows, reference, name, doubted)
            untested = True
        elif not rows["differs"].any():
            said.append(f"No difference between {name} and {reference} exceeds the noise.")
        elif not rows.loc[rows["quantity"] == "population", "differs"].any():
            said.append(f"No change of a population in {name} exceeds the noise.")
    return said + ["Without intervals, these changes are untested, and may be noise."] * untested


class Comparison(NamedTuple):
    name: str
    members: list[Results]
    table: pd.DataFrame
    sentences: list[str]
    notes: list[str]
    doubted: Doubted

    def population(self, row: Row, system: str) -> str:
        value = row["in_reference" if system == self.members[0].name else "in_system"]
        return share(value, system, row["macrostate"], self.doubted)

    def rows(self, system: str) -> list[dict[str, Any]]:
        """For each state: its sentence, and the row of each quantity."""
        own = self.table[(self.table["system"] == system) & self.table["to"].isna()]
        found: dict[int, dict[str, Any]] = {}
        for row in own.to_dict("records"):
            found.setdefault(row["macrostate"], {"state": row["macrostate"]})[row["quantity"]] = row
        for member in reversed(self.members):
            for state, described in zip(member.facts["group_states"], member.states, strict=True):
                found[state]["sentence"] = described["sentence"]
        return list(found.values())


def comparison(results: Path, name: str, members: list[Results]) -> Comparison:
    table, folder = read_csv(results / name / "differences.csv"), results / name / "work"
    spoilt = {each.name: each.facts["verdict"]["level"] == BAD for each in members}
    doubted = {
        (each.name, state)
        for each in members
        for state, own in zip(each.facts["group_states"], each.states, strict=True)
        if not own["quotable"]
    }
    said = sentences(table, members[0].name, spoilt, doubted)
    notes = [LEGEND] if any(MARK in each for each in said) else []
    if members[0].system["features"]:
        left_out = read_notes([str(folder / "centers.json")])[1]["left_out"]
        notes += [f"The shared features leave out a part of {k}: {x}." for k, x in left_out.items()]
    unknown = [each.name for each in members if not each.facts["timestep"]]
    if unknown and all(each.facts["dynamics"] for each in members):
        notes.append(
            "The ratios of times take the frames in all files to be equally far apart."
            if len(unknown) == len(members)
            else f"No times are compared with those of {listed(unknown)}. Set `timestep`."
        )
    return Comparison(name, members, table, said, notes, doubted)
