"""Anneal in runs of growing length. See notebook 12.

A run starts hot and ends cold. Its length is counted in work and never in seconds, so the designs
come in the same order on every machine, and nobody need know in advance how much time there is.
The first runs each start from the best design so far. For a demand, the later ones start afresh,
and their designs are crossed (`population`).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spcore.engine.annealing import greedy, moves, tuning
from spcore.engine.annealing.moves import Snapshot, Stage
from spcore.engine.annealing.population import Population
from spcore.engine.annealing.setup import detours_of, first_case, state_of
from spcore.engine.kernels.arrays import NEVER, Ints
from spcore.engine.model.question import Case, Question
from spcore.engine.model.step_network import StepNetwork


class Progress(NamedTuple):
    """How much work has been done in all, and the best design if it has just improved."""

    work: int  # in units of about a nanosecond
    levels: Ints | None = None  # the network's levels that the design buys
    flow: int = 0  # what the design carries at least
    critical: tuple[Case, ...] = ()  # with several scenarios, the cases that the design is built on


class Annealer:
    """Looks for a cheap design that meets a demand, or with a budget for one that carries most."""

    _takes_detours = True  # round failed edges, in place of a critical flow for each

    def __init__(self, question: Question, stop: Ints, budget: int | None = None) -> None:
        """With a budget, the demand is the most that could flow. ``stop[0]`` ends it all."""
        self._demand = question.demand
        self._step_network = StepNetwork(question, exact=budget is None)
        self._state = state_of(question, self._step_network, stop)
        self._totals = self._state.totals[0]
        self._detours = detours_of(self._state, self._takes_detours)
        self._critical = first_case(self._state, self._step_network, question.peak)
        self._has_budget = budget is not None
        self._has_new_money = False  # whether the budget has risen since the last run
        self._sink_edges: Ints | None = None  # in the order in which they are served greedily
        if budget is not None:
            self.raise_budget(budget)
        cheapest = self._state.edges["cheapest"].copy()
        steps = self._state.steps
        resting = np.clip(0, steps.lows[cheapest], steps.highs[cheapest])  # the flow nearest to 0
        self._empty = Snapshot(resting, cheapest, *np.zeros((2, 1), np.int64))
        self._best = self._empty.copy()  # of the run in hand, and of those that it goes on from
        self._first_work = tuning.FIRST_WORK_PER_EDGE * self.edges
        self._child_work = max(tuning.CHILD_WORK_PER_EDGE * self.edges, tuning.LEAST_CHILD_WORK)
        self._has_design = False
        self._told = -1, 0  # the value and the negated cost of the last design that was handed out
        # The budget and the flow's value at the start of the last run.
        self._last_start: tuple[int, int] | None = None
        self._is_bold = False  # whether this run may pass the budget by far

    @property
    def moves(self) -> int:
        """How many moves have been tried."""
        return int(self._totals.moves)

    @property
    def edges(self) -> int:
        """How many edges the step network has."""
        return len(self._state.edges)

    def improve(self) -> Iterator[Progress]:
        """Go on until stopped, and report after the first design and after each stage of a run."""
        return (self.progress() for _ in self._runs())

    def _runs(self) -> Iterator[None]:
        yield from self.run(0)
        work = self._first_work
        while work and self._has_design and not self._state.stop[0]:
            if not self._has_budget and work >= tuning.WORK_PER_EDGE_TO_START_AFRESH * self.edges:
                yield from self._evolve(work)
            yield from self.run(work)
            work = int(work * tuning.RUN_GROWTH)

    def _evolve(self, work: int) -> Iterator[None]:
        """Take turns at a fresh start and at breeding, until stopped."""
        population = Population(self._state, self._best)
        while self._has_design and not self._state.stop[0]:
            self._best = self._empty.copy()
            self._has_design = False
            yield from self.run(work)
            population.add(self._best)
            for _ in range(int(tuning.BREEDING * work / self._child_work)):
                if not self._state.stop[0] and (child := population.child()):
                    self._best = child
                    yield from self.run(self._child_work, is_cool=True)
                    population.offer(child)
            work = int(work * tuning.FRESH_RUN_GROWTH)

    def raise_budget(self, budget: int) -> None:
        """Allow later runs to spend more."""
        self._totals.budget = budget
        self._has_new_money = True

    def run(self, work: int, is_cool: bool = False) -> Iterator[None]:
        """Make the best flow so far into a valid design, and cool once from there.

        It pauses once it has that design, and after each stage. With no `work`, there is no stage.
        """
        totals = self._totals
        rise = self._typical_rise()
        totals.hop = tuning.FIRST_HOP * rise
        if self._has_budget:
            self._price_flow(rise)
        if not self._restart(self._best):
            return
        self._has_design = True
        if self._has_new_money:
            self._spend_greedily()
        yield
        if not work:
            return
        sink = self._state.vertices[totals.sink]
        sinks = int(sink.end - sink.first)
        steering = 1 + tuning.STEERING / (sinks + tuning.FEWEST_SINKS)
        # Changing the value takes a long search, so with few sinks it is seldom tried.
        bought = int((self._best.paid != self._state.edges["cheapest"]).sum())
        chance = min(max(sinks / (bought + 1), tuning.RAREST_NEW_VALUE), tuning.COMMONEST_NEW_VALUE)
        chance *= self._has_budget
        may_hold = self._has_budget and work >= tuning.WORK_PER_EDGE_TO_HOLD * self.edges
        shedding = tuning.CASES_FOR_SHEDDING / int(self._critical.used[0])
        hottest = tuning.CHILD_HOTTEST if is_cool else tuning.HOTTEST
        stages = tuning.CHILD_STAGES if is_cool else tuning.STAGES
        for heat in np.geomspace(hottest, tuning.COLDEST, stages).tolist():
            stage = Stage(heat * rise, work // stages, chance, shedding, steering, may_hold)
            moves.anneal(self._state, self._detours, self._critical, self._best, stage)
            yield

    def _restart(self, start: Snapshot) -> bool:
        is_first = not self._has_design
        return moves.restart(self._state, self._detours, self._critical, start, is_first)

    def _spend_greedily(self) -> None:
        """Serve more sinks while the budget lasts, and take the result as the best design."""
        state = self._state
        if self._sink_edges is None:
            self._sink_edges = greedy.sink_edges_in_order(state)
        greedy.serve_in_order(state, self._detours, self._sink_edges)
        self._take_state()
        if self._totals.cost < (1 - tuning.UNSPENT_SHARE) * self._totals.budget:
            self._spend_the_rest()
        self._has_new_money = False
        if self._best.value[0]:
            self._price_flow(self._typical_rise())

    def _spend_the_rest(self) -> None:
        """Add the most flow that the budget buys along cheapest paths."""
        start = self._best.copy()
        affordable = 0
        too_dear = self._demand - int(start.value[0]) + 1
        while too_dear - affordable > 1 + affordable * tuning.GREEDY_PRECISION:
            amount = math.isqrt((affordable + 1) * too_dear)  # it may be of any order of magnitude
            if not self._restart(start):
                return
            if greedy.add_flow(self._state, self._detours, amount):
                affordable = amount
                self._take_state()
            else:
                too_dear = amount
        self._restart(self._best)

    def _take_state(self) -> None:
        """Take the state as the best design."""
        self._best.flows[:] = self._state.flows
        self._best.paid[:] = self._state.edges["paid"]
        self._best.cost[0] = self._totals.cost
        self._best.value[0] = self._state.excess[self._totals.sink]

    def _price_flow(self, rise: float) -> None:
        """Set the reward for flow that a run starts with, and how far it may pass the budget."""
        totals = self._totals
        budget = int(totals.budget)
        value = int(self._best.value[0])
        mean_price = (budget + 1) / (value or self._demand)
        totals.least_reward = (tuning.LEAST_REWARD if value else tuning.FIRST_REWARD) * mean_price
        totals.reward = np.clip(totals.reward, totals.least_reward, tuning.MOST_REWARD * mean_price)
        # A run that starts where the last one did is bold, unless that one was bold too.
        self._is_bold = not self._is_bold and self._last_start == (budget, value)
        self._last_start = budget, value
        overdraft = tuning.OVERDRAFT * rise + self._is_bold * tuning.BOLD_OVERDRAFT * budget
        totals.most_cost = min(budget + int(overdraft), NEVER)

    def _typical_rise(self) -> float:
        """Return the mean price of the last step that each edge of the best design pays for.

        If it pays for none, the edges' dearest steps serve.
        """
        costs = self._state.steps.costs
        edges = self._state.edges
        for paid in (self._best.paid, edges["last"], edges["first"]):
            next_cheaper = paid + np.sign(edges["cheapest"] - paid)
            rises = np.abs(costs[paid] - costs[next_cheaper])
            if rises.any():
                return float(rises[rises > 0].mean())
        return 1.0

    @property
    def _score(self) -> tuple[int, int]:
        return int(self._best.value[0]), -int(self._best.cost[0])

    def _has_news(self) -> bool:
        """Tell whether the best design beats all that were reported."""
        return self._score > self._told

    def _best_levels(self) -> Ints:
        # An edge may pay for more than its flow needs, so ask for a flow in the paid step.
        steps = self._state.steps
        paid = self._best.paid
        needed = np.clip(self._best.flows, steps.lows[paid], steps.highs[paid])
        return self._step_network.levels_for(needed)

    def progress(self) -> Progress:
        """Report the work so far, with the best design if that is news."""
        work = int(self._totals.work) * tuning.NANOSECONDS_PER_WORK
        if not self._has_news():
            return Progress(work)
        self._told = self._score
        flow = int(self._best.value[0]) if self._has_budget else self._demand
        return Progress(work, self._best_levels(), flow)
