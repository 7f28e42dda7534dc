"""How the partner binds, in sentences and in a table of its sites."""

import math
from typing import Any, NamedTuple

from hneg.binding.measure import molar
from hneg.binding.tables import POSE
from hneg.findings.words import listed, named_states, plural
from hneg.report.results import Results, Row
from hneg.tables.numbers import duration, number, percent

NAMES = {
    "k_on": "k_on",
    "k_off": "k_off",
    "residence_time": "The residence time",
    "delta_g": "The standard free energy of binding",
}
EVENTS = {"k_on": "arrival", "k_off": "return"}
HOW = {
    "bound": "holds the states of `bound`",
    "site": "is the one that `site` names",
    "reference": "is where the reference has the ligand",
}


class Binding(NamedTuple):
    where: str
    values: list[str]
    conditions: str
    sites: list[dict[str, Any]]


def _amount(value: float, unit: str) -> str:
    if "/s" in unit or " s)" in unit:
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    return number(value)


def amount(row: Row, unit: bool = False) -> str:
    """A value with its interval, or a bound, or nothing."""
    if row["quantity"] == "residence_time":
        return duration(row["value"], row["unit"], row["low"], row["high"]).strip("–")
    value, low, high = (_amount(row[key], row["unit"]) for key in ("value", "low", "high"))
    after = f" {row['unit']}" if unit else ""
    if not math.isnan(row["value"]):
        return f"{value}{after} ({low} to {high})"
    if row["low"] > (-math.inf if row["quantity"] == "delta_g" else 0):
        return f"over {low}{after}"
    return f"under {high}{after}" if row["high"] < math.inf else ""


def _sentence(row: Row) -> str:
    if not (text := amount(row, unit=True)):
        return ""
    text = f"{NAMES[row['quantity']]} is {text}"
    if math.isnan(row["value"]):
        return f"{text}, which is only a bound."
    if event := EVENTS.get(row["quantity"]):
        text += f", from {plural(row['events'], event)}"
    return f"{text}." if row["quotable"] else f"{text}. Do not quote it: {row['doubt']}."


def _sites(results: Results) -> list[dict[str, Any]]:
    found: dict[int, dict[str, Any]] = {}
    for row in results.rows("site_rates"):
        own = found.setdefault(
            row["site"], {"site": row["site"], "residues": row["residues"].split()}
        )
        own[row["quantity"]] = row | {"text": amount(row)}
    for own, share in zip(found.values(), results.facts["binding"]["occupancies"], strict=True):
        own["states"] = [x["macrostate"] for x in results.rows("sites") if x["site"] == own["site"]]
        own["occupancy"] = share
    return list(found.values())


def _poses(results: Results, site: dict[str, Any]) -> str:
    rows = [x for x in results.rows("sites") if x["macrostate"] in site["states"]]
    if not rows or math.isnan(rows[0]["from_reference"]):
        return f"It has a pose in each of {named_states(site['states'])}." if rows[1:] else ""
    if alike := [x["macrostate"] for x in rows if x["from_reference"] <= POSE]:
        others = [x["macrostate"] for x in rows if x["macrostate"] not in alike]
        rest = f", and another in {named_states(others)}" if others else ""
        return f"It has the reference's pose in {named_states(alike)}{rest}."
    nearest = min(row["from_reference"] for row in rows)
    return f"None of its poses is the reference's: the nearest is {nearest:.2f} nm from it."


def _where(results: Results, sites: list[dict[str, Any]]) -> str:
    facts, timed = results.facts["binding"], results.facts["dynamics"]
    free = (
        f"is free in {percent(facts['free'])} of the frames" if facts["free"] else "is never free"
    )
    if not sites:
        return f"The partner {free}, and keeps to no site."
    site = sites[facts["site"] - 1]
    name = f"{site['site']}, at {listed(site['residues'])}"
    if len(sites) == 1:
        said = [f"The partner {free}, and has one site, at {listed(site['residues'])}."]
    else:
        best = "has the longest stays" if timed and facts["free"] else "is the most populated"
        why = HOW.get(facts["how"], best)
        said = [f"The partner {free}, and has {len(sites)} sites. Site {name}, {why}."]
    if facts["rivals"] and not facts["how"]:
        others = f"site{'s' * (len(facts['rivals']) > 1)} {listed(facts['rivals'])}"
        said.append(f"The data cannot rank it above {others}. Set `site` to choose.")
    return " ".join([*said, _poses(results, site)]).strip()


def _conditions(results: Results) -> str:
    facts, lacking = results.facts["binding"], []
    copies = f"{plural(facts['copies'], 'copy')} of the partner"
    if not facts["free"]:
        said = "Without free frames there is no k_on and no free energy."
    elif facts["no_volume"]:
        said = f"{facts['no_volume']}, so there is no concentration, k_on or free energy."
    else:
        millimolar = number(1000 * facts["copies"] * molar(facts["volume"]))
        said = f"The box has {number(facts['volume'])} nm³ and {copies}, which is {millimolar} mM."
        lacking += [] if results.system["temperature"] else ["`temperature` for kJ/mol"]
    if results.facts["dynamics"] and not results.facts["timestep"]:
        lacking.insert(0, "`timestep` for the rates")
    return said + (f" Set {listed(lacking)}." if lacking else "")


def binding(results: Results) -> Binding | None:
    if not results.rows("sites"):
        return None
    sites, chosen = _sites(results), results.facts["binding"]["site"]
    rows = [sites[chosen - 1][name] for name in NAMES] if sites else results.rows("binding")
    values = list(filter(None, map(_sentence, rows)))
    return Binding(_where(results, sites), values, _conditions(results), sites)
