"""Prove bounds with the directed model: first by rounded cuts, and then by HiGHS's branching.

Each design of HiGHS's is checked in integers. Where the model misled it, by rounding or by leaving
out a case, the model is mended and solved again. Notebook 12 explains the cuts.
"""

import logging
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import islice

import numpy as np

from spcore.engine.graphs.maxflow import NO_EDGE
from spcore.engine.graphs.reduction import FREE
from spcore.engine.kernels.arrays import LARGEST, Ints
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.milp import highs
from spcore.engine.milp.choices import Choices, choices_of
from spcore.engine.milp.cuts import rise_for, staircase
from spcore.engine.milp.floors import Floor, floor_near
from spcore.engine.milp.model import Goal, Model
from spcore.engine.milp.rows import NO_ROWS, AtLeast
from spcore.engine.milp.tightening import Tightening
from spcore.engine.model.flows import Reduced
from spcore.engine.model.network import Network, Plan
from spcore.engine.model.question import Case, Question
from spcore.engine.model.scenarios import Scenarios
from spcore.engine.model.search import CostSearch
from spcore.engine.model.step_network import StepNetwork
from spcore.errors import TooLarge

# On a model with fewer steps, HiGHS alone is quicker than a round of our cuts.
FEWEST_STEPS_FOR_CUTS = 100
# Each case adds a whole flow to the model, so only the worst of a design's are added at once.
CASES_AT_A_TIME = 4
# With scenarios, the relaxation has flows for so many cases.
RELAXED_FLOWS = 2
# Or, if most edges are new, it gives directions to so many. Each doubles the steps, up to a limit.
MOST_DIRECTED_FLOWS = 3
_MOST_STEPS_TO_DOUBLE = 1500
# HiGHS starts afresh when others' designs have shrunk the gap that it started with to this share.
_RESTART_SHARE = 0.6

Steps = Generator[int, None, None]  # the work between one pause and the next


def pays_to_cut(network: Network) -> bool:
    """Tell whether a network's model may be large enough for rounded cuts."""
    return len(network.costs) >= FEWEST_STEPS_FOR_CUTS


class Milp:
    """The method of the directed model, for a feasible demand. It must be closed after use.

    It pauses after each round of cuts and each report of HiGHS's, at the same points on every run.
    """

    name = "milp"

    def __init__(
        self,
        reduced: Reduced | Scenarios,
        search: CostSearch,
        monitor: Monitor,
        critical: list[Case] | None = None,
        branches: bool = True,
    ) -> None:
        """Unless it `branches`, it uses cuts alone, and may end with the search not done.

        `critical` lists the cases that have defeated a design, and is added to.
        """
        self.search = search
        self.stage = f"Cuts and HiGHS on {len(reduced.network.tails):,} edges"
        critical = [] if critical is None else critical
        proof = partial(_Proof, reduced, search, critical, monitor)
        self._steps = _prove(proof, search, monitor, branches)

    def run(self, work: int) -> int | None:
        """Go on to the next pause."""
        return next(self._steps, None)

    def close(self) -> None:
        """End HiGHS's thread or process."""
        self._steps.close()


def _prove(
    start: Callable[[], "_Proof"], search: CostSearch, monitor: Monitor, branches: bool
) -> Steps:
    proof = start()
    yield 0
    yield from proof.tighten()
    while branches and not search.done:
        monitor.check()
        yield from proof.branch()


def _with_directions(choices: Choices) -> Choices:
    """Direct the first few flows. That raises the bound only on edges with no free capacity."""
    if choices.free_reach.any(axis=1).mean() >= 0.5:
        return choices
    choices = choices.with_directed_flow()
    for _ in range(MOST_DIRECTED_FLOWS - 1):
        if len(choices.costs) <= _MOST_STEPS_TO_DOUBLE:
            choices = choices.with_directed_flow()
    return choices


class _Proof:
    """The model for one demand, with all that has been learnt about it."""

    def __init__(
        self,
        reduced: Reduced | Scenarios,
        search: CostSearch,
        critical: list[Case],
        monitor: Monitor,
    ) -> None:
        self._reduced = reduced
        self._search = search
        self._critical = critical
        self._monitor = monitor
        if isinstance(reduced, Scenarios):
            self._question = reduced.question
        else:
            self._question = Question.of_demand(reduced.network, search.demand)
        self._steps = StepNetwork(self._question)
        self._cuts = NO_ROWS
        self._exact: list[AtLeast] = []  # true inequalities that the model's rounding blurred
        self._floors: list[Floor] = []  # exact costs, where rounding has let a design seem cheaper
        self._halves_gap = False  # whether to ask for half the gap, and not just anything cheaper
        self._presolves = True  # until HiGHS's presolve has lost a design that it was given
        choices = choices_of(self._steps, self._question)
        search.prove(choices.fixed_cost)
        if not choices.edges:
            search.offer(self._plan(np.empty(0, np.int64)))
        if not search.done:
            affordable = choices.costs <= search.ceiling + 1 - choices.fixed_cost
            self._set_up_model(choices.only(affordable))

    def _set_up_model(self, choices: Choices) -> None:
        """Give flows to the peak, and with scenarios to the cases that the best design pays for."""
        self._relaxed = [(choices.peak, NO_EDGE)]
        if isinstance(self._reduced, Scenarios):
            choices = _with_directions(choices)
            self._presolves = not choices.directed_flows  # no start would show up its mistakes
            flows = choices.directed_flows or RELAXED_FLOWS
            known = self._reduced.dearest_cases(self._search.best)
            self._relaxed = list(dict.fromkeys([*self._relaxed, *known]))[:flows]
        self._model = Model(choices, self._search.ceiling, self._on_steps(self._relaxed[1:]))

    def _on_steps(self, cases: list[Case]) -> list[Case]:
        """Give the failed edges their numbers in the step network."""
        edge_of = {origin: edge for edge, origin in enumerate(self._steps.origins.tolist())}
        return [(scenario, edge_of.get(failure, NO_EDGE)) for scenario, failure in cases]

    def _plan(self, flows: Ints) -> Plan:
        return self._reduced.with_free_levels(self._steps.levels_for(flows), self._search.demand)

    def _best_steps(self) -> Ints | None:
        """Return the steps of the best design, if they are known."""
        best, demand = self._search.best, self._search.demand
        if not best or self._model.choices.directed_flows:  # of which a design says nothing
            return None
        reduced = self._reduced
        choices = self._model.choices
        if isinstance(reduced, Scenarios) or choices.has_several_flows:
            capacities = reduced.network.capacities_of(best.levels)
            return choices.steps_for(choices.flows_at(capacities[self._steps.origins]))
        if reduced.network.unit_costs is None:
            capacities = reduced.capacities_of(best.levels)
            capacities[FREE] = demand  # which caps the whole flow
            amounts = reduced.route(capacities)
        else:
            amounts = reduced.cheapest_flow(best.levels, demand)
        return choices.steps_for(self._steps.flows_for(amounts))

    def tighten(self) -> Steps:
        """Add cuts until they tail off."""
        if len(self._model.choices.costs) < FEWEST_STEPS_FOR_CUTS:
            return
        monitor = self._monitor
        with highs.one_thread() as simplex:

            def pass_deadline_on() -> None:
                """Even a few pivots can take seconds. HiGHS's clock adds up all its runs."""
                simplex.setOptionValue("time_limit", simplex.getRunTime() + monitor.seconds_left())

            tightening = Tightening(simplex, self._model, self._search)
            pass_deadline_on()
            for work in tightening.rounds():
                if (steps := tightening.whole_steps) is not None:
                    self._search.offer(self._plan(self._model.choices.flows_of(steps)))
                yield work
                pass_deadline_on()
            self._cuts = tightening.binding_cuts

    def _goal(self) -> Goal:
        """Start HiGHS from the best design if the model admits it, since that prunes best."""
        search = self._search
        start = None if self._floors else self._best_steps()
        if start is not None:
            return Goal(search.ceiling, start, float(search.epsilon / (1 + search.epsilon)))
        return Goal((search.bound + search.target) // 2 if self._halves_gap else search.target)

    def branch(self) -> Steps:
        """Let HiGHS look for a better design, until it ends or the model should change."""
        search = self._search
        goal = self._goal()
        limit = goal.limit
        exact = self._exact + [floor.within(limit) for floor in self._floors]
        cases = self._on_steps(self._critical)
        program = self._model.program(self._cuts, exact, cases, goal)
        first_bound = search.bound
        known_target = search.target  # as far as HiGHS knows
        until = highs.Limit(self._monitor.seconds_left(), self._monitor.is_over)
        with closing(highs.solve(program._replace(presolves=self._presolves), until)) as reports:
            for report in reports:
                if report.failure:
                    raise self._broken_off(report.failure)
                if goal.start is not None and self._passes(report.bound, limit + 1):
                    self._distrust_presolve()
                    return
                best = search.best
                self._learn_from(report, limit)
                if search.best is not best:
                    known_target = search.target
                yield report.work
                gap, known_gap = search.target - first_bound, known_target - first_bound
                if len(cases) < len(self._critical) or gap < _RESTART_SHARE * known_gap:
                    return

    def _learn_from(self, report: highs.Report, limit: int) -> None:
        """Pass on a report about the designs that cost up to `limit`, and check its design."""
        search, choices = self._search, self._model.choices
        if report.chosen is not None:
            chosen = report.chosen[report.chosen < len(choices.costs)]
            plan = self._plan(choices.flows_of(chosen))
            search.offer(plan)
        if report.bound == math.inf:
            search.prove(limit + 1)
            self._halves_gap = False
        elif report.bound > -math.inf:
            search.prove(min(self._model.least_cost(report.bound), limit + 1))
        if report.chosen is None:
            return
        covered = {*self._relaxed, *self._critical}
        new = (case for case in self._failed_cases(plan) if case not in covered)
        if worst := list(islice(new, CASES_AT_A_TIME)):
            self._critical += worst
        elif report.is_last and not search.done:
            self._mend(chosen, plan)

    def _failed_cases(self, plan: Plan) -> Iterator[Case]:
        """Yield the cases that a plan fails, the worst of each block of scenarios first."""
        if plan.flow < self._search.demand:
            question = self._question
            flow = question.flow_through(question.network.capacities_of(plan.levels))
            yield from flow.each_failed_case(question.needs)

    def _broken_off(self, cause: str) -> TooLarge:
        if self._monitor.deadline < math.inf:  # the monitor will let the error pass
            logging.getLogger("spcore").warning("%s The search ends early.", cause)
        return TooLarge(
            f"{cause} Give a time_limit to get the best design found by then, or an "
            "epsilon such as 0.01 to make the search smaller."
        )

    def _passes(self, bound: float, cost: int) -> bool:
        """Tell whether a bound of HiGHS's says that no design costs as little as `cost`."""
        return bound == math.inf or (bound > -math.inf and self._model.least_cost(bound) > cost)

    def _distrust_presolve(self) -> None:
        """HiGHS has denied the design that it started from, which its presolve is known to do."""
        if not self._presolves:
            raise self._broken_off("HiGHS denies a valid design, and so proves nothing.")
        self._presolves = False

    def _mend(self, chosen: Ints, plan: Plan) -> None:
        """HiGHS calls these steps optimal, and that has not ended the search. Rule them out."""
        choices = self._model.choices
        if plan.flow < self._search.demand:
            self._exact += self._broken_cut(chosen, plan)
            return
        # Rounded costs leave a gap. Ask for anything cheaper, and once that is found, for half.
        self._halves_gap = bool(self._floors) and plan.cost <= self._search.ceiling + 1
        if choices.unit_costs.any() or not self._floors:
            self._floors.append(floor_near(choices, chosen))
            self._search.prove(self._floors[-1].least)
        if choices.unit_costs.any():  # their floor may fall just short, but they have been priced
            self._exact.append(AtLeast(chosen, -np.ones_like(chosen), 1 - len(chosen)))

    def _broken_cut(self, chosen: Ints, plan: Plan) -> list[AtLeast]:
        """A set that the steps starve must get its need, so an edge into it must reach further."""
        choices = self._model.choices
        scenario, failure = next(self._failed_cases(plan))
        reach = choices.reach_without(self._steps.origins == failure)
        starved = choices.starved(reach[chosen], scenario)
        is_inside = starved[choices.ends]
        enters = is_inside & ~is_inside[:, ::-1]
        steps, ways = np.nonzero(enters[choices.edge_of_step])
        weights = reach[steps, ways]
        bought = reach[chosen[choices.edge_of_step[steps]], ways]
        need = sum(choices.needs[scenario, starved].tolist())
        # Where capacities nearly tie, rounding by one of them leaves just their small differences.
        divisor = int(bought[bought > 0].min(initial=LARGEST))
        rise = rise_for(need, divisor)
        return [
            AtLeast(steps, weights, need),
            AtLeast(steps, 1 * (weights > bought), 1),
            AtLeast(steps, staircase(weights, divisor, rise), int(staircase(need, divisor, rise))),
        ]
