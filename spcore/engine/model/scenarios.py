"""Plans for a question with many scenarios: whether they serve all, and which needs each edge.

A cut must carry the most that any scenario needs across it, so few scenarios decide a design. A
case that has made a method buy something is *critical*, and is the first to be tried on a plan.
"""

from collections import Counter
from functools import cached_property

import numpy as np

from spcore.engine.graphs.maxflow import NO_EDGE
from spcore.engine.kernels.arrays import Ints
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.model.network import NO_LEVEL, Plan
from spcore.engine.model.question import Case, Question

# Once a limit has ended a solve, this much more work may go on checks of whether an edge is needed.
_MOST_WORK_AFTER_A_LIMIT = 10**9


class Scenarios:
    """A question, and its `critical` cases so far. Its network is solved as it is, unmerged."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.network = question.network
        self.critical: list[Case] = [(question.peak, NO_EDGE)]

    @cached_property
    def demand(self) -> int:
        """The flow of a plan that serves every scenario."""
        return self.question.demand

    def completed(self, levels: Ints, flow: int) -> Plan:
        """Add the capacity that costs nothing to levels that are known to give `flow`."""
        levels = self.network.with_free_levels(levels)
        return Plan(levels, self.network.cost_of(levels), flow)

    def with_free_levels(self, levels: Ints, demand: int) -> Plan:
        """As `completed`, but check the plan. Its flow is below `demand` if it fails any case."""
        plan = self.completed(levels, demand)
        shortfall = next(self.question.shortfalls(self.network.capacities_of(plan.levels)), None)
        return plan._replace(flow=demand - shortfall.short) if shortfall else plan

    def dearest_cases(self, plan: Plan | None) -> list[Case]:
        """List the critical cases, and first those for which a valid plan pays most."""
        paid_for = Reasons(self, plan.levels).spent if plan else Counter()
        return sorted(self.critical, key=lambda case: -paid_for[case])


class Reasons:
    """Finds for each paid edge of a valid plan a case that fails if the edge is a size smaller.

    Attributes
    ----------
    needed_in : dict
        From each such edge to its case. At first only the critical cases have been tried.
    """

    def __init__(self, scenarios: Scenarios, levels: Ints) -> None:
        self._question = scenarios.question
        self._network = network = scenarios.network
        self._work = 0
        self._level_of = np.full(len(network.tails), NO_LEVEL)
        self._level_of[network.edge_of_level[levels]] = levels
        self.needed_in: dict[int, Case] = {}
        self._measure()
        for case in scenarios.critical:
            self._try_on_all(case)

    def complete(self, monitor: Monitor, trims: bool) -> None:
        """Try all cases on the other edges. If it `trims`, an edge that none needs gets smaller."""
        for edge in np.argsort(-self._costs, kind="stable").tolist():
            while self._costs[edge] and edge not in self.needed_in:
                if self._work > _MOST_WORK_AFTER_A_LIMIT and monitor.is_over():
                    return
                if against := self._case_against(edge):
                    self._try_on_all(against)
                    self.needed_in[edge] = against
                elif trims:
                    self._level_of[edge] = self._smaller[edge]
                    self._measure()
                else:
                    break

    @property
    def levels(self) -> Ints:
        """The plan's levels, after any trimming."""
        return np.compress(self._level_of != NO_LEVEL, self._level_of)

    @property
    def spent(self) -> Counter[Case]:
        """What the edges cost that each case needs."""
        spent: Counter[Case] = Counter()
        for edge, case in sorted(self.needed_in.items()):
            spent[case] += int(self._costs[edge])
        return spent

    def _measure(self) -> None:
        """Find each edge's cost and capacity, and the widest of its cheaper levels."""
        network = self._network
        self._costs = np.append(network.costs, 0)[self._level_of]  # NO_LEVEL finds the 0
        self._capacities = network.capacities_of(self.levels)
        cheaper = network.widest_of(network.costs < self._costs[network.edge_of_level])
        self._smaller = np.full_like(self._level_of, NO_LEVEL)
        self._smaller[network.edge_of_level[cheaper]] = cheaper
        self._smaller_capacities = network.capacities_of(cheaper)

    def _try_on_all(self, case: Case) -> None:
        """Record the edges that a case needs. To make an edge smaller is like a failure of it."""
        scenario, failure = case
        capacities = self._capacities
        is_open = self._costs > 0
        is_open[list(self.needed_in)] = False
        left = np.where(is_open, np.minimum(self._smaller_capacities, capacities), capacities)
        if failure != NO_EDGE:
            capacities, left = (self._network.after_failure(c, failure) for c in (capacities, left))
        flow = self._question.flow_through(capacities, left)
        (cases,) = flow.failed_cases(self._question.needs[scenario : scenario + 1])
        self.needed_in |= dict.fromkeys(cases.failures.tolist(), case)

    def _case_against(self, edge: int) -> Case | None:
        """Find a case that fails if one edge is a size smaller."""
        capacities = self._capacities.copy()
        capacities[edge] = self._smaller_capacities[edge]
        flow = self._question.flow_through(capacities)
        case = next(flow.each_failed_case(self._question.needs), None)
        self._work += flow.work
        return case
