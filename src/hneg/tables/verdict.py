"""The few sentences that open a report: what was found, what to trust, and what would help.

They follow from a model's findings, and are the same in Python, in the terminal and on the page.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from deeptime.markov.msm import MarkovStateModel

from hneg.findings import Finding
from hneg.findings.kinds import BAD, DOUBTFUL, GOOD, KINDS, kind_of
from hneg.judgement.quotable import Quotable, of_precision, quotable
from hneg.kinetics.intervals import Quantities
from hneg.kinetics.restarts import restarts
from hneg.kinetics.with_memory import (
    Kinetics,
    effective_frames,
    ends_of,
    joined_model,
    kinetic_facts,
    lasting_paths,
)
from hneg.markov.lag import typical_length
from hneg.tables.model import Clock
from hneg.tables.numbers import duration, listed, named_states, percent

MOST_NAMED = 5  # timescales in one sentence
FURTHER_RUNS = "Further runs help most from"


class Verdict(NamedTuple):
    """What was found, what to trust and what would help. `level` is good, doubtful or bad."""

    found: str
    trust: str
    advice: str
    level: str

    def __str__(self) -> str:
        return f"{self.found} {self.trust} {self.advice}"


class Judgement(NamedTuple):
    findings: list[Finding]
    quotable: Quotable
    verdict: Verdict


def _processes(numbers: Sequence[int]) -> str:
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"timescales {numbers[0]} to {numbers[-1]}"
    if len(numbers) > MOST_NAMED:
        return f"{len(numbers)} of the timescales"
    return f"timescales {listed(numbers)}" if len(numbers) > 1 else f"timescale {numbers[0]}"


def _found(model: MarkovStateModel, rates: Kinetics, intervals: Quantities, clock: Clock) -> str:
    pi, macro, joined = model.stationary_distribution, lasting_paths(rates), joined_model(rates)
    data = f"{clock.said(sum(map(len, macro)))} of simulation" if macro else ""
    if len(pi) == 1:
        lag = clock.said(model.lagtime)
        where = f" in {data}" if data else ""
        return f"There is only one state{where}, at a lag of {lag}."
    first, second = np.argsort(-pi, kind="stable")[:2]
    exchange = joined and joined.seen[first, second] == joined.seen[second, first] == 1
    whole = "population" if effective_frames(rates) or exchange else "frames"
    source = f", from {data}" if data else ""
    text = (
        f"The model has {len(pi)} states{source}. State {first} holds "
        f"{percent(pi[first])} of the {whole}, and state {second} holds {percent(pi[second])}."
    )
    if worth := effective_frames(rates):
        return f"{text} The weights leave {worth:,.0f} effective frames."
    if not joined:
        return text
    (one,), (other,) = ends_of(rates)
    if not joined.seen[one, other]:
        return f"{text} No run passes between states {one} and {other}."
    if not joined.seen[other, one]:
        ends = clock(intervals.passage_times[:, one, other])
        time = duration(float(clock(rates.passage_times[one, other])), clock.unit, *ends)
        return f"{text} Getting from state {one} to state {other} takes {time}, and no run returns."
    if np.isnan(rates.timescales[0]):
        return f"{text} Even the slowest process is over within one lag."
    time = duration(
        float(clock(rates.timescales[0])), clock.unit, *clock(intervals.timescales[:, 0])
    )
    return (
        f"{text} The slowest process, between states {one} and {other}, has a timescale of {time}."
    )


def _of_states(noun: str, mask: Any) -> str:
    states = np.flatnonzero(mask).tolist()
    name = f"the {noun}s" if len(states) > 1 else f"the {noun}"
    return name if mask.all() else f"{name} of {named_states(states)}"


def _endorsed(
    rates: Kinetics, sound: Quotable, intervals: Quantities, kinds: Sequence[str]
) -> list[str]:
    what, why, said = [], [], []
    if kinetic_facts(rates)["test"] in ("passed", "markov"):
        partly = "state_fails" in kinds or "inconclusive" in kinds
        tested = "that part of the model" if partly else "the model"
        why.append(f"{tested} passes its test on held-out data")
    if numbers := (np.flatnonzero(sound.timescales) + 1).tolist():
        what.append(
            "the timescales" if len(numbers) == len(sound.timescales) > 1 else _processes(numbers)
        )
        least, each = rates.crossings[sound.timescales].min(), "each" if numbers[1:] else "that"
        why.append(f"{each} timescale rests on at least {least:,.0f} crossings")
    if sound.lifetimes.any():
        what.append(_of_states("lifetime", sound.lifetimes))
    if what:
        reasons = f": {', and '.join(why)}" if why else ""
        said.append(f"You can quote {', and '.join(what)}{reasons}.")
    if sound.populations.any() and not np.isnan(intervals.populations).any():
        which = _of_states("population", sound.populations).capitalize()
        verb = "are" if sound.populations.sum() > 1 else "is"
        said.append(f"{which} {verb} known to within a factor of two.")
    return said


def _says(kind: str, findings: Sequence[Finding]) -> str:
    states, processes = (
        sorted({number for each in findings if each.kind == kind for number in getattr(each, name)})
        for name in ("states", "processes")
    )
    return KINDS[kind].says.format(
        states=named_states(states) if states else "the states",
        about=f" about {named_states(states)}" if states else "",
        processes=_processes(processes) if processes else "the timescales",
    )


def _advice(kinds: Sequence[str], model: MarkovStateModel, rates: Kinetics) -> str:
    if advice := next((KINDS[kind].advice for kind in kinds if KINDS[kind].advice), ""):
        return advice.format(shorter=" or a shorter lag" if model.lagtime > 1 else "")
    runs = restarts(model, typical_length([len(path) for path in lasting_paths(rates) or ()]))
    starts = [state for state, _ in Counter(runs.states.tolist()).most_common()]
    others = ", among others" if len(starts) > 3 else ""
    return f"{FURTHER_RUNS} {named_states(sorted(starts[:3]))}{others}."


def judge(
    raised: Sequence[Finding],
    model: MarkovStateModel,
    rates: Kinetics,
    intervals: Quantities,
    clock: Clock,
) -> Judgement:
    """The one judgement of a model. `raised` are the findings of all the steps that led to it."""
    findings = list(dict.fromkeys([*raised, *of_precision(raised, rates, intervals)]))
    sound, levels = quotable(findings, rates, intervals), {kind_of(x.kind).level for x in findings}
    level = next((each for each in (BAD, DOUBTFUL) if each in levels), GOOD)
    kinds = [kind for kind in KINDS if any(each.kind == kind for each in findings)]
    told = [
        kind for kind in kinds if KINDS[kind].says and (level != BAD or KINDS[kind].level == BAD)
    ]
    trust = " ".join(
        [*_endorsed(rates, sound, intervals, kinds), *(_says(x, findings) for x in told)]
    )
    found, advice = _found(model, rates, intervals, clock), _advice(kinds, model, rates)
    return Judgement(
        findings, sound, Verdict(found, trust or "No value may be quoted.", advice, level)
    )
