"""How the partner binds, in sentences."""

import math
from typing import NamedTuple

from hneg.binding.sites import BOUND, BY_POSE, GIVEN, UNBOUND
from hneg.findings.words import listed, named_states
from hneg.report.results import Results, Row
from hneg.tables.numbers import number, percent

NAMES = {"k_on": "k_on", "k_off": "k_off", "delta_g": "The standard free energy of binding"}
HOW = {GIVEN: "as `bound` says", BY_POSE: "because that is the pose of the reference"}


class Binding(NamedTuple):
    states: str
    values: list[str]
    conditions: str


def _amount(value: float, unit: str) -> str:
    return (
        f"{value:.2g}".replace("e+0", "e").replace("e+", "e")
        if "/s" in unit or " s)" in unit
        else number(value)
    )


def _value(row: Row) -> str:
    value, low, high = (_amount(row[key], row["unit"]) for key in ("value", "low", "high"))
    name, least = NAMES[row["quantity"]], -math.inf if row["quantity"] == "delta_g" else 0
    if math.isnan(row["value"]):
        if row["low"] > least:
            return f"{name} is over {low} {row['unit']}, which is only a bound."
        if row["high"] < math.inf:
            return f"{name} is under {high} {row['unit']}, which is only a bound."
        return ""
    ends = "" if math.isnan(row["low"]) else f" ({low} to {high})"
    events = f", from {row['events']:,.0f} events" if row["events"] >= 0 and least == 0 else ""
    sentence = f"{name} is {value} {row['unit']}{ends}{events}."
    return sentence if row["quotable"] else f"{sentence} Do not quote it: {row['doubt']}."


def binding(results: Results) -> Binding | None:
    if not (sites := results.rows("sites")):
        return None
    facts = results.facts["binding"]

    def part(role: str) -> tuple[str, str]:
        own = [row for row in sites if row["role"] == role]
        states = [results.states[row["macrostate"]] for row in own]
        share = percent(sum(state["population"] for state in states))
        share += "" if all(state["quotable"] for state in states) else "?"
        return named_states([x["macrostate"] for x in own]) if own else "", share

    (free, unbound), (taken, bound) = part(UNBOUND), part(BOUND)
    states = (
        f"The partner is unbound in {free} ({unbound})." if free else "The partner is never free."
    )
    why = HOW.get(facts["how"], "which is wherever it keeps to one site")
    states += f" It counts as bound in {taken} ({bound}), {why}." if taken else " It never binds."
    values = list(filter(None, map(_value, results.rows("binding"))))
    copies = f"{facts['copies']} cop{'ies' if facts['copies'] > 1 else 'y'} of the partner"
    conditions = "The runs have no one box, so there is no concentration, k_on or free energy."
    if facts["volume"]:
        conditions = (
            f"The box has {number(facts['volume'])} nm³ and {copies}, which is "
            f"{number(1000 * facts['concentration'])} mM."
        )
    lacking = []
    if results.facts["dynamics"] and not results.facts["timestep"]:
        lacking.append("`timestep` for the rates")
    if not results.system["temperature"]:
        lacking.append("`temperature` for kJ/mol")
    return Binding(states, values, conditions + (f" Set {listed(lacking)}." if lacking else ""))
