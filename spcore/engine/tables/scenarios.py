"""Cut tables for many scenarios. Notebook 13 builds the same loop, with a MILP for the tables.

The tables *hold* a few scenarios, at first only the peak. What they prove is true of all, since
more scenarios can only cost more. Each design that they find is checked against all. If it fails
one, that scenario is held too, and the rounds start again.
"""

from dataclasses import replace

import numpy as np

from spcore.engine.augmenting.relaxation import Prices
from spcore.engine.graphs.maxflow import SINK, SOURCE, graph_of
from spcore.engine.kernels.arrays import Ints
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.model.links import Links
from spcore.engine.model.network import NO_LEVEL, Network, Plan
from spcore.engine.model.question import Question
from spcore.engine.model.scenarios import Scenarios
from spcore.engine.model.search import CostSearch
from spcore.engine.tables.closing import Tables
from spcore.engine.tables.diagram import Layout


class ScenarioTables(Tables):
    """The method of cut tables, for the scenarios that its own designs have failed."""

    def __init__(self, scenarios: Scenarios, search: CostSearch, monitor: Monitor) -> None:
        self.held = [scenarios.question.peak]
        self._scenarios = scenarios
        self._network, self._given_levels = _with_rising_levels(scenarios.question)
        network = self._network
        ends = np.column_stack((network.tails, network.heads))
        self._graph = graph_of(ends, network.vertices, network.source, network.sink)
        # (the graph's vertices,) each one's number in the question. Neither terminal has a need.
        self._given_vertices = np.full(len(self._graph.first) - 1, network.source)
        self._given_vertices[self._graph.heads] = ends[:, ::-1].ravel()
        no_prices = Prices(np.zeros(len(self._given_vertices)), np.zeros(len(ends)), 0.0, 0)
        super().__init__(self._layout_of_held(), search, lambda: no_prices, monitor)

    def _layout_of_held(self) -> Layout:
        """Credit a cut with the supplies on its sink's side, and the needs on its source's."""
        demand = self._scenarios.demand
        needs = self._scenarios.question.needs[self.held][:, self._given_vertices]
        credits = np.empty((*needs.shape, 2), np.int64)  # (held scenarios, vertices, sides)
        credits[:, :, SOURCE] = needs.clip(0)
        credits[:, :, SINK] = (-needs).clip(0)
        # Every cut has what a scenario needs less than the peak. Any one vertex can bring that.
        credits[:, -1] += demand - needs.clip(0).sum(axis=1, keepdims=True)
        return Layout(self._network, self._graph, demand, credits.clip(max=demand))

    def run(self, work: int) -> int | None:
        """Go on with a round, and start again if that has found one more scenario to hold."""
        held, before = len(self.held), self.spent
        if super().run(work) is None:
            return None
        if len(self.held) > held:
            self._start_again(before + work)
        return self.spent - before

    def _start_again(self, most: int) -> None:
        """One more scenario changes little, so the rounds are trusted as far as they had come."""
        assert self._rounds and self._order
        trusted_width = max(self._rounds.width, self._rounds.trusted_width)
        self._layout = self._layout_of_held()
        self._rounds = self._rounds_on(self._order, most)
        if self._rounds:
            self._rounds.trusted_width = trusted_width

    def _take(self, plan: Plan) -> bool:
        levels = self._given_levels[plan.levels]
        plan = self._scenarios.completed(levels[levels != NO_LEVEL], plan.flow)
        question = self._scenarios.question
        flow = question.flow_through(question.network.capacities_of(plan.levels))
        failed = next(flow.each_failed_case(question.needs), None)
        self.spent += flow.work
        if failed is None:
            return super()._take(plan)
        assert failed[0] not in self.held, "a design failed its check"
        self.held.append(failed[0])
        return False


def _with_rising_levels(question: Question) -> tuple[Network, Ints]:
    """Return a network such as a diagram needs, and the given number of each of its levels."""
    given, links = question.network, Links(question)
    edges = np.flatnonzero(given.tails != given.heads)
    points = np.flatnonzero(np.isin(links.direction, 2 * edges))
    levels = links.levels[points]
    network = replace(
        given.only(edges),
        first_level=np.append(links.direction[points].searchsorted(2 * edges), len(points)),
        costs=links.costs[points],
        capacities=np.where(levels == NO_LEVEL, 0, given.capacities[levels]),
    )
    return network, levels
