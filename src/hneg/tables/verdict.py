"""The few sentences that open a report: what was found, what to trust, and what would help.

They speak of the main numbers only: the two largest populations and the slowest process. All else
stands beside the values.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from deeptime.markov.msm import MarkovStateModel

from hneg.findings import Finding, frames
from hneg.findings.kinds import BAD, DOUBTFUL, GOOD, PASSAGES, POPULATIONS, TIMESCALES, kind_of
from hneg.findings.words import cause_and_advice, named_states
from hneg.judgement.examine import of_the_data
from hneg.judgement.quotable import Doubts, Quotable, by_gravity, doubts, quotable, spoilt_by
from hneg.kinetics.crossings import FEW
from hneg.kinetics.intervals import Quantities
from hneg.kinetics.restarts import restarts
from hneg.kinetics.sides import contrasts, sides
from hneg.kinetics.with_memory import (
    Kinetics,
    effective_frames,
    ends_of,
    joined_model,
    kinetic_facts,
    lasting_paths,
    slowing,
)
from hneg.markov.lag import typical_length
from hneg.tables.model import Clock
from hneg.tables.numbers import MARK, duration, exchanged, percent

MOST_WORDS = 100
FURTHER_RUNS = "Further runs help most from"
SLOWEST = "The slowest process ("
STILL_SLOWING = 2.0  # beyond this stretch of the interval, more runs of the same length are no help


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
    doubts: Doubts
    verdict: Verdict
    said: Finding | None = None  # the verdict quotes this one, so it need not be said again

    @property
    def quotable(self) -> Quotable:
        return quotable(self.doubts)


def is_short(verdict: Verdict) -> bool:
    return len(str(verdict).split()) <= MOST_WORDS


def with_motion(verdict: Verdict, motion: str) -> Verdict:
    """With the slowest process named by what the molecule does in it, as far as there is room."""
    for words in filter(None, (motion, motion.partition(", and ")[0])):
        named = verdict._replace(found=verdict.found.replace(SLOWEST, f"{SLOWEST}{words}; "))
        if is_short(named):
            return named
    return verdict


class _Number(NamedTuple):
    """One of the main numbers."""

    quantity: str
    place: tuple[int, ...]
    doubt: str


class _Writer(NamedTuple):
    model: MarkovStateModel
    rates: Kinetics
    intervals: Quantities
    reasons: Doubts
    clock: Clock

    def number(self, quantity: str, *place: int) -> _Number:
        return _Number(quantity, place, self.reasons[quantity][place])

    @property
    def largest(self) -> list[_Number]:
        order = np.argsort(-self.model.stationary_distribution, kind="stable")
        return [self.number(POPULATIONS, int(state)) for state in order[:2]]

    @property
    def slowest(self) -> _Number | None:
        """Its timescale, or the passage time if no run returns."""
        if not (joined := joined_model(self.rates)) or self.model.n_states == 1:
            return None
        (one,), (other,) = ends_of(self.rates)
        if joined.seen[other, one]:
            return self.number(TIMESCALES, 0)
        return self.number(PASSAGES, one, other)

    def ends(self, number: _Number) -> tuple[float, float]:
        return tuple(getattr(self.intervals, number.quantity)[:, *number.place])

    def shown(self, number: _Number) -> str:
        if number.quantity == POPULATIONS:
            text = percent(self.model.stationary_distribution[number.place])
        else:
            value = float(self.clock(getattr(self.rates, number.quantity)[number.place]))
            ends = () if number.doubt else self.clock(self.ends(number))
            text = duration(value, self.clock.unit, *ends)
        return text + MARK * bool(number.doubt)

    def size(self) -> str:
        macro, states, data = lasting_paths(self.rates), self.model.n_states, ""
        if macro and joined_model(self.rates):
            data = f", from {self.clock.said(sum(map(len, macro)))} of simulation"
        elif macro:
            data = f", from {frames(sum(map(len, macro)))}"
        return (
            f"The model has {states if states > 1 else 'only one'} state{'s' * (states > 1)}{data}."
        )

    def shares(self) -> str:
        first, second = self.largest
        return (
            f"States {first.place[0]} and {second.place[0]} hold {self.shown(first)} and "
            f"{self.shown(second)} of the population."
        )

    def motion(self) -> str:
        if worth := effective_frames(self.rates):
            return f"The weights leave {worth:,.0f} effective frames."
        if not ((slowest := self.slowest) and (joined := joined_model(self.rates))):
            return ""
        known = np.isfinite(getattr(self.rates, slowest.quantity)[slowest.place])
        if slowest.quantity == PASSAGES:
            one, other = slowest.place
            if not known:
                return f"No run passes between states {one} and {other}."
            time = self.shown(slowest)
            return f"Getting from state {one} to state {other} takes {time}, and no run returns."
        if not known:
            return "Even the slowest process is over within one lag."
        states = exchanged(*sides(contrasts(joined)[0]))
        return f"{SLOWEST}states {states}) has a timescale of {self.shown(slowest)}."

    def support(self) -> str:
        if not (slowest := self.slowest) or slowest.quantity != TIMESCALES:
            return ""
        passed = kinetic_facts(self.rates)["test"] in ("passed", "markov")
        test = ", and the model passes its test on held-out data" if passed else ""
        return f"The timescale rests on {self.rates.crossings[0]:,.0f} crossings{test}."

    def width(self, number: _Number) -> str:
        """What is wrong with a number that no finding spoils."""
        low, high = self.ends(number)
        if np.isnan(high) or np.isinf(high):
            return "The data allow no interval there."
        if number.quantity == POPULATIONS:
            return (
                f"State {number.place[0]} may hold anything from {percent(low)} to {percent(high)}."
            )
        span = f"may be anything from {self.clock.said(low)} to {self.clock.said(high)}"
        if number.quantity == PASSAGES:
            return f"That time {span}."
        if (crossings := self.rates.crossings[0]) < FEW:
            events = "1 crossing" if crossings == 1 else f"{crossings:.0f} crossings"
            return f"The timescale rests on {events}, and {span}."
        return f"The timescale {span}."

    def sampling(self) -> str:
        if (slowest := self.slowest) and slowest.doubt and slowing(self.rates) > STILL_SLOWING:
            return (
                "The rates slow down at longer times, so longer runs or other features help most."
            )
        lengths = [len(path) for path in lasting_paths(self.rates) or ()]
        runs = restarts(self.model, typical_length(lengths))
        starts = [state for state, _ in Counter(runs.states.tolist()).most_common(3)]
        return f"{FURTHER_RUNS} {named_states(sorted(starts))}."


def _spoils(finding: Finding, numbers: Sequence[_Number], rates: Kinetics) -> bool:
    masks = spoilt_by(finding, rates)
    return any(each.quantity in masks and masks[each.quantity][each.place] for each in numbers)


def judge(
    raised: Sequence[Finding],
    model: MarkovStateModel,
    rates: Kinetics,
    intervals: Quantities,
    clock: Clock,
) -> Judgement:
    """The one judgement of a model. `raised` are the findings of all the steps that led to it."""
    own = of_the_data(raised, rates, intervals)
    findings = list(dict.fromkeys([*raised, *own]))
    reasons = doubts(findings, rates, intervals)
    write = _Writer(model, rates, intervals, reasons, clock)
    main = [*filter(None, [write.slowest]), *write.largest]
    refused = [each for each in main if each.doubt]
    grave = [each for each in by_gravity(findings) if _spoils(each, main, rates)]
    said = next(iter(grave or by_gravity(own)), None)
    cause, advice = cause_and_advice(clock.worded([said])[0].text if said else write.sampling())

    if said and (kind_of(said.kind).level == BAD or model.n_states == 1):
        verdict = Verdict(
            write.size(), f"Quote no value. {cause}", advice, kind_of(said.kind).level
        )
        return Judgement(findings, reasons, verdict, said)
    warned = any(kind_of(x.kind).level == DOUBTFUL and not kind_of(x.kind).spoils for x in raised)
    if not refused:
        trust = ["You can quote these numbers.", cause or write.support()]
        trust.append("Read the warnings first." * warned)
    else:
        some = f"You can quote these numbers, except where marked{MARK}."
        trust = ["Do not quote these numbers." if len(refused) == len(main) else some]
        explained = said and kind_of(said.kind).level == DOUBTFUL
        trust += [cause] if explained else [write.width(refused[0]), cause]
    found = [write.size(), write.shares(), write.motion()]
    level = DOUBTFUL if refused or warned else GOOD
    verdict = Verdict(" ".join(filter(None, found)), " ".join(filter(None, trust)), advice, level)
    return Judgement(findings, reasons, verdict, said)
