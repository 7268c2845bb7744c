"""Meet the needs of many vertices as far as can be, by one maximum flow, and find its cuts.

Each vertex is linked from a new source for what it has to spare, and to a new sink for what it
lacks. The flow for one set of needs is the start for the next, and for each edge's failure. So only
the difference is routed, and a year of hours takes a fraction of a second.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spcore.engine.graphs.maxflow import (
    NO_EDGE,
    SINK,
    SOURCE,
    UNREACHED,
    Graph,
    graph_of,
    push,
    tail_of,
)
from spcore.engine.kernels.arrays import NEVER, Flags, Ints
from spcore.engine.kernels.jit import inner, kernel

# Work, in about nanoseconds for each arc: to meet new needs, and to go round a failed edge.
_WORK_TO_MEET = 20
_WORK_TO_GO_ROUND = 2
# Scenarios are tried in blocks of at most about this much work, between which a solve can end.
_WORK_PER_BLOCK = 10**8


class _Flow(NamedTuple):
    """The edges' arcs come first. Then each vertex has four: two for each of its links."""

    graph: Graph
    room: Ints  # (arcs,) with every edge working
    trial: Ints  # (arcs,) after the failure that was tried last
    taken: Ints  # (the edges' arcs,) the capacity that a failure takes
    needs: Ints  # (vertices,) those that `room` is for
    links: Ints  # (vertices,) by the graph's number: a vertex's first link, from the source


class Cases(NamedTuple):
    """A *case* is a scenario with one edge failed, or none. Each array is (cases,)."""

    scenarios: Ints
    failures: Ints  # an edge, or NO_EDGE
    unmet: Ints  # how much of the needs


class FlowToNeeds:
    """A flow through fixed capacities.

    Attributes
    ----------
    work, work_per_scenario : int
        All that it has done, and what it takes to try one scenario with all its failures.
    block : int
        How many scenarios it tries at a time.
    """

    def __init__(
        self, ends: Ints, vertices: int, capacities: Ints, taken: Ints | None = None
    ) -> None:
        """Take `ends` (edges, 2), and for each arc its capacity and what a failure takes of it."""
        self.work = 0
        source, sink = vertices, vertices + 1
        links = np.arange(vertices).repeat(4).reshape(vertices, 4)
        links[:, 0] = source
        links[:, 3] = sink
        graph = graph_of(np.concatenate((ends, links.reshape(-1, 2))), sink + 1, source, sink)
        self._capacities = capacities
        self._vertices = graph.heads[len(capacities) :: 4]  # as the graph numbers them
        first_links = np.zeros(sink + 1, np.int64)
        first_links[self._vertices] = len(capacities) + 4 * np.arange(vertices)
        room = np.append(capacities, np.zeros(links.size, np.int64))
        taken = np.zeros_like(capacities) if taken is None else taken
        self._flow = _Flow(
            graph, room, room.copy(), taken, np.zeros(vertices, np.int64), first_links
        )
        self._failing = np.flatnonzero(taken.reshape(-1, 2).any(axis=1))
        work_per_arc = _WORK_TO_MEET + _WORK_TO_GO_ROUND * len(self._failing)
        self.work_per_scenario = len(room) * work_per_arc
        self.block = 1 + _WORK_PER_BLOCK // self.work_per_scenario

    def failed_cases(self, needs: Ints) -> Iterator[Cases]:
        """Try `needs` (scenarios, vertices) by blocks, and yield what fails in each, worst first.

        A failure is listed only if it leaves more unmet than there is with every edge working.
        """
        failures = np.append(self._failing, NO_EDGE)
        for first in range(0, len(needs), self.block):
            block = needs[first : first + self.block]
            unmet = np.empty((len(block), len(failures)), np.int64)
            _try_all(self._flow, block, self._failing, unmet)
            self.work += self.work_per_scenario * len(block)
            rows, columns = unmet.nonzero()
            order = np.argsort(-unmet[rows, columns], kind="stable")
            yield Cases(first + rows[order], failures[columns[order]], unmet[rows, columns][order])

    def each_failed_case(self, needs: Ints) -> Iterator[tuple[int, int]]:
        """As `failed_cases`, but yield each scenario and failure by itself."""
        for cases in self.failed_cases(needs):
            yield from zip(cases.scenarios.tolist(), cases.failures.tolist(), strict=True)

    def cuts(self, needs: Ints, failure: int = NO_EDGE) -> tuple[Flags, Flags]:
        """Mark the smallest and the largest set of vertices that lacks all that is unmet.

        From the first, more could flow to an unmet need. To the second, no more can flow.
        """
        starved, cut_off = np.empty((2, len(self._flow.links)), np.bool_)
        _mark_cuts(self._flow, needs, failure, starved, cut_off)
        self.work += len(self._flow.room) * _WORK_TO_MEET
        return starved[self._vertices], cut_off[self._vertices]

    def route(self, needs: Ints) -> tuple[Ints, Ints]:
        """Return the flow on each arc, and what each vertex gets beyond its need."""
        flow = self._flow
        self.cuts(needs)
        arcs = len(self._capacities)
        spare, _, lacking, _ = flow.room[arcs:].reshape(-1, 4).T
        return (self._capacities - flow.room[:arcs]).clip(0), spare - lacking


@kernel
def _try_all(flow: _Flow, needs: Ints, failing: Ints, unmet: Ints) -> None:
    """Fill `unmet` (scenarios, failing + 1). Its last column is for every edge working."""
    for scenario in range(len(needs)):
        intact = _meet(flow, needs[scenario])
        unmet[scenario, len(failing)] = intact
        for place in range(len(failing)):
            lost = _go_round(flow, failing[place])
            unmet[scenario, place] = intact + lost if lost else 0


@inner
def _meet(flow: _Flow, needs: Ints) -> int:
    """Change the flow for new needs, and return how much of them stays unmet."""
    room = flow.room
    unmet = 0
    for vertex in range(len(needs)):
        link = len(flow.taken) + 4 * vertex
        lacking = room[link + 2] - room[link] + needs[vertex] - flow.needs[vertex]
        flow.needs[vertex] = needs[vertex]
        room[link] = max(-lacking, 0)
        room[link + 2] = max(lacking, 0)
        room[link + 1] = room[link + 3] = 0
        unmet += room[link + 2]
    return int(unmet - push(flow.graph, room, SOURCE, SINK, unmet))


@inner
def _go_round(flow: _Flow, edge: int) -> int:
    """Return how much more is unmet if an edge fails. Unless that is 0, `trial` shows how."""
    arc = 2 * edge if flow.taken[2 * edge] > flow.room[2 * edge] else 2 * edge + 1
    displaced = flow.taken[arc] - flow.room[arc]
    if displaced <= 0:
        return 0
    trial = flow.trial
    _copy(flow.room, trial)
    trial[arc] = 0
    trial[arc ^ 1] -= flow.taken[arc ^ 1] + displaced
    trial[flow.links[tail_of(flow.graph, arc)]] += displaced
    trial[flow.links[flow.graph.heads[arc]] + 2] += displaced
    return int(displaced - push(flow.graph, trial, SOURCE, SINK, displaced))


@inner
def _copy(room: Ints, trial: Ints) -> None:
    for arc in range(len(room)):
        trial[arc] = room[arc]


@kernel
def _mark_cuts(flow: _Flow, needs: Ints, failure: int, starved: Flags, cut_off: Flags) -> None:
    """Fill the two sets, by the graph's numbers. A push that finds no path marks what leads on."""
    graph, trial = flow.graph, flow.trial
    _meet(flow, needs)
    if failure == NO_EDGE or not _go_round(flow, failure):
        _copy(flow.room, trial)
    push(graph, trial, SOURCE, SINK, NEVER)
    for vertex in range(len(starved)):
        starved[vertex] = graph.distance[vertex] != UNREACHED
    for arc in range(0, len(trial), 2):  # what the source can reach can then reach the source
        trial[arc], trial[arc + 1] = trial[arc + 1], trial[arc]
    push(graph, trial, SINK, SOURCE, NEVER)
    for vertex in range(len(cut_off)):
        cut_off[vertex] = graph.distance[vertex] == UNREACHED
