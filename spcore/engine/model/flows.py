"""Exact flows through a choice of levels: how every method's designs are checked and routed.

Capacities go up the pieces of a reduction, a maximum flow is found through the maximal pieces, and
it is handed down again. On a ladder that takes linear time (`piece_flows`). Elsewhere it takes
Dinitz's method, and once more for each failure (`piece_failures`).

Most methods here take `capacities` (pieces,), as `Reduced.capacities_of` makes them. Those take no
notice of direction. Each piece has a *forward* direction, which is that of its maximal piece: on a
ladder, away from the step's origin, and elsewhere from end 0 to end 1.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from spcore.engine.graphs import piece_flows
from spcore.engine.graphs.maxflow import NO_EDGE, Graph, graph_of
from spcore.engine.graphs.min_cost_flow import min_cost_flow
from spcore.engine.graphs.piece_failures import Fragility, fail_each
from spcore.engine.graphs.piece_flows import Placing
from spcore.engine.graphs.reduction import (
    EDGE,
    FREE,
    MERGE_ALL,
    MERGE_NOTHING,
    MERGE_SERIES,
    Reduction,
    reduce_graph,
)
from spcore.engine.kernels.arrays import Flags, Ints, empty_arrays
from spcore.engine.model.network import Network, Plan

_NO_STEPS = np.empty((0, 3), np.int64)


class Failures(NamedTuple):
    """What single failures do to a maximum flow."""

    intact: int  # with every edge working
    flow: int  # what is left after the worst
    worst: int | None  # its edge, or None if no failure displaces any flow
    used: Flags  # (edges,) those that carry flow, with every edge working or after some failure


def reduce_network(network: Network) -> Reduction:
    """Merge the pieces that act as one edge would."""
    if network.unit_costs is not None or network.outages is not None:
        mergers = MERGE_NOTHING  # a cost and a capacity no longer say all about a piece
    elif network.can_fail is not None:
        mergers = MERGE_SERIES  # edges in series fail as one, but those in parallel do not
    else:
        mergers = MERGE_ALL
    return reduce_graph(
        network.vertices, network.tails, network.heads, network.source, network.sink, mergers
    )


class Reduced:
    """A network with its reduction, whose fields it has too."""

    def __init__(self, network: Network, reduction: Reduction | None = None) -> None:
        self.network = network
        self.reduction = reduction or reduce_network(network)
        self.kinds = self.reduction.kinds
        self.children = self.reduction.children
        self.ends = self.reduction.ends
        self.maximal_pieces = self.reduction.maximal_pieces
        self.ladder = self.reduction.ladder
        self._edges = slice(len(network.tails))  # of an array over pieces

    # The pieces

    @property
    def usable(self) -> Flags:
        """For each edge, whether it lies on a simple path between the terminals, either way."""
        usable: Flags = self.kinds[self._edges] == EDGE
        return usable

    @cached_property
    def graph(self) -> Graph:
        """The graph whose edges are the maximal pieces."""
        network = self.network
        ends = self.ends[self.maximal_pieces]
        return graph_of(ends, network.vertices, network.source, network.sink)

    @cached_property
    def placing(self) -> Placing:
        """Each piece's maximal piece, and its forward direction."""
        placing = Placing(*empty_arrays(2, len(self.kinds)))
        ladder = _NO_STEPS if self.ladder is None else self.ladder
        piece_flows.place_pieces(
            self.kinds, self.children, self.ends, self.maximal_pieces, ladder, placing
        )
        return placing

    @cached_property
    def can_fail(self) -> Flags:
        """For each piece, whether it holds an edge that can fail."""
        return self._holding(self.network.can_fail)

    @cached_property
    def one_way_pieces(self) -> Flags:
        """For each piece, whether it holds a one-way edge."""
        return self._holding(self.network.one_way)

    def _holding(self, edges: Flags | None) -> Flags:
        marked = np.zeros(len(self.kinds), np.bool_)
        if edges is not None:
            marked[self._edges] = edges
            piece_flows.mark_mergers(self.kinds, self.children, marked)
        return marked

    # Direction

    def by_direction(self, capacities: Ints) -> tuple[Ints, Ints]:
        """Return what each piece can carry forward, and what it can carry backward."""
        if (one_way := self.network.one_way) is None:
            return capacities, capacities
        both = capacities.copy(), capacities.copy()
        piece_flows.close_one_way(self.kinds, self.children, one_way, self.placing.signs, *both)
        return both

    # Capacities and maximum flows

    def capacities_of(self, levels: Ints | Flags | slice) -> Ints:
        """Return each piece's capacity when `levels` are bought. FREE's caps the whole flow."""
        network = self.network
        capacities = np.zeros(len(self.kinds), np.int64)
        capacities[FREE] = network.unlimited
        edges, bought = network.edge_of_level[levels], network.capacities[levels]
        piece_flows.buy(self.kinds, self.children, edges, bought, capacities)
        return capacities

    @cached_property
    def full_capacities(self) -> Ints:
        """Each piece's capacity with everything bought."""
        return self.capacities_of(slice(None))

    @cached_property
    def full_by_direction(self) -> tuple[Ints, Ints]:
        """What each piece can carry forward, and backward, with everything bought."""
        return self.by_direction(self.full_capacities)

    @cached_property
    def max_flow(self) -> int:
        """The flow with everything bought."""
        if self.ladder is not None:
            return self.full_rail_limits[0]
        return self._flow_through_mesh(*self.full_by_direction)

    def flow_value(self, capacities: Ints) -> int:
        """Return the maximum flow, after the worst failure."""
        if self.ladder is not None:
            return self._rail_limits(*self.by_direction(capacities))[0]
        return self._flow_through_mesh(*self.by_direction(capacities))

    def _flow_through_mesh(self, forward: Ints, backward: Ints) -> int:
        if self.network.can_fail is not None:
            return self._fail_each(forward, backward).flow
        return self._route_mesh(forward, backward, np.empty(len(forward), np.int64))

    def _route_mesh(self, forward: Ints, backward: Ints, amounts: Ints) -> int:
        pieces = self.maximal_pieces
        room = np.empty(2 * len(pieces), np.int64)
        return piece_flows.route_mesh(self.graph, pieces, forward, backward, room, amounts)

    @cached_property
    def full_rail_limits(self) -> tuple[int, Ints]:
        """A ladder's `max_flow`, and the most that each rail carries before each step."""
        return self._rail_limits(*self.full_by_direction)

    def ladder_flow(self, forward: Ints, backward: Ints) -> int:
        """Return a ladder's maximum flow, given what its maximal pieces carry in each direction."""
        return self._rail_limits(forward, backward)[0]

    def _rail_limits(self, forward: Ints, backward: Ints) -> tuple[int, Ints]:
        assert self.ladder is not None
        limits = np.empty((len(self.ladder) + 1, 2), np.int64)
        return piece_flows.limit_rails(self.ladder, forward, backward, limits), limits

    def route(self, capacities: Ints) -> Ints:
        """Return a maximum flow: the amount on each edge, positive from its tail to its head."""
        forward, backward = self.by_direction(capacities)
        amounts = np.zeros(len(self.kinds), np.int64)
        if self.ladder is None:
            self._route_mesh(forward, backward, amounts)
        else:
            piece_flows.route_ladder(self.ladder, *self._rail_limits(forward, backward), amounts)
        piece_flows.spread_amounts(self.kinds, self.children, forward, backward, amounts)
        on_edges: Ints = (amounts * self.placing.signs)[self._edges]
        return on_edges

    def used(self, capacities: Ints) -> Flags:
        """Mark the edges that carry flow, with every edge working or after some failure."""
        if self.network.can_fail is not None:
            return self.failures(capacities).used
        used: Flags = self.route(capacities) != 0
        return used

    # Failures

    def failures(self, capacities: Ints) -> Failures:
        """Try the failure of each edge that can fail."""
        of_pieces = self._fail_each(*self.by_direction(capacities))
        holders = self.placing.holders[self._edges]
        worst = None
        if of_pieces.worst is not None:
            worst = int(((holders == of_pieces.worst) & self.can_fail[self._edges]).argmax())
        return Failures(of_pieces.intact, of_pieces.flow, worst, of_pieces.used[holders])

    def _fail_each(self, forward: Ints, backward: Ints) -> Failures:
        """As `failures`, but with the maximal pieces for edges."""
        count = len(self.maximal_pieces)
        used = np.zeros(count + 1, np.bool_)  # the last is read at NO_HOLDER
        room = np.empty((3, 2 * count), np.int64), np.empty((2, len(forward)), np.int64)
        intact, flow, worst = fail_each(self.graph, self._fragility, forward, backward, *room, used)
        return Failures(intact, flow, None if worst == NO_EDGE else worst, used)

    @cached_property
    def _fragility(self) -> Fragility:
        network, pieces = self.network, self.maximal_pieces
        most_lost = self.can_fail * network.unlimited  # by a path, in which losses are whole
        most_lost[self._edges] = network.most_lost
        return Fragility(pieces, most_lost[pieces], network.unlimited)

    def without(self, edge: int, capacities: Ints) -> Ints:
        """Return each piece's capacity once an edge has failed."""
        left = capacities.copy()
        left[self._edges] = self.network.after_failure(capacities[self._edges], edge)
        piece_flows.merge_capacities(self.kinds, self.children, left)
        return left

    # Plans

    def plan(self, levels: Ints) -> Plan:
        """Price a choice of levels, unit costs aside, and find its maximum flow."""
        flow = self.flow_value(self.capacities_of(levels))
        return Plan(levels, self.network.cost_of(levels), flow)

    def plan_at(self, levels: Ints, demand: int) -> Plan:
        """As `plan`. But with unit costs, carry no more than `demand`, and pay for that flow."""
        plan = self.plan(levels)
        if self.network.unit_costs is None:
            return plan
        flow = min(plan.flow, demand)
        amounts = self._cheapest_flow(levels, flow)
        return Plan(levels, plan.cost + int(np.abs(amounts) @ self.network.unit_costs), flow)

    def cheapest_flow(self, levels: Ints, demand: int) -> Ints:
        """Return the flow that `plan_at` pays for, as `route` does a maximum flow."""
        flow = min(self.plan(levels).flow, demand)
        return self._cheapest_flow(levels, flow)

    def _cheapest_flow(self, levels: Ints, amount: int) -> Ints:
        network = self.network
        assert network.unit_costs is not None
        ends = self.ends[self._edges].ravel()
        arcs = network.arc_capacities(network.capacities_of(levels))
        terminals = network.source, network.sink
        return min_cost_flow(ends, arcs, network.unit_costs, *terminals, amount).amounts

    def with_free_levels(self, levels: Ints, demand: int | None = None) -> Plan:
        """Add the capacity that costs nothing to a choice of levels. Unit costs need `demand`."""
        levels = self.network.with_free_levels(levels)
        return self.plan(levels) if demand is None else self.plan_at(levels, demand)

    def free_plan(self) -> Plan:
        """Take all the capacity that costs nothing."""
        return self.plan(self.network.widest_of(self.network.costs == 0))

    def any_plan(self, demand: int) -> Plan:
        """Meet a feasible demand quickly: route it at any price, then buy just what it uses."""
        network = self.network
        capacities = self.full_capacities.copy()
        capacities[FREE] = demand
        if network.can_fail is None:
            needs = np.abs(self.route(capacities))
        else:
            needs = np.minimum(capacities[self._edges], network.ample(demand))
            needs *= self.failures(capacities).used
        need = needs[network.edge_of_level]
        enough = network.cheapest_of((need > 0) & (network.capacities >= need))
        return self.with_free_levels(enough, demand)

    def trimmed(self, plan: Plan) -> Plan:
        """Drop the edges that a maximum flow leaves empty, until it leaves none."""
        while True:
            edges = self.network.edge_of_level[plan.levels]
            used = self.used(self.capacities_of(plan.levels))[edges]
            if used.all():
                return plan
            plan = self.plan(plan.levels[used])

    def endless_plan(self, allowed: Flags | bool = True) -> Plan | None:
        """Find the cheapest path of infinite capacity, its levels in order from the source.

        There is none with failures, which no one path need survive, or with unit costs.
        """
        network = self.network
        if network.can_fail is not None or network.unit_costs is not None:
            return None
        if self.max_flow < network.unlimited:
            return None
        levels = network.cheapest_of((network.capacities == network.unlimited) & allowed)
        G = nx.DiGraph()
        # Of parallel edges the last one added stays, so the dearest go first.
        for level in levels[np.argsort(-network.costs[levels])].tolist():
            edge = network.edge_of_level[level]
            tail, head = self.ends[edge].tolist()
            G.add_edge(tail, head, level=level, weight=int(network.costs[level]))
            if network.one_way is None or not network.one_way[edge]:
                G.add_edge(head, tail, **G.edges[tail, head])
        _, path = nx.bidirectional_dijkstra(G, network.source, network.sink)
        return self.plan(np.array([G.edges[ends]["level"] for ends in pairwise(path)]))
