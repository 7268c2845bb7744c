"""The one integer form that every method works on.

An edge has *levels*, each a cost and a capacity, and a design buys at most one level of each edge.
An edge may also be one-way, charge for each unit that it carries, and lose capacity in a failure.
The front end scales the user's numbers to integers, and joins many sources or sinks into one.
Notebook 05 explains levels, and notebook 08 the many sources and sinks.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spcore.engine.kernels.arrays import Flags, Ints, ranges

# Stands for a level where nothing is bought.
NO_LEVEL = -1


class Levels(NamedTuple):
    """A network's levels, in a form that kernels can take."""

    first: Ints  # (edges + 1,) edge e has the levels from first[e] up to first[e + 1]
    costs: Ints  # (levels,)
    capacities: Ints  # (levels,)


class Plan(NamedTuple):
    """A design, in the engine's numbers."""

    levels: Ints  # the levels to buy, at most one of each edge
    cost: int  # theirs together; with unit costs, that of the flow too
    flow: int  # the most that they carry, after the worst failure; with unit costs, the demand


@dataclass(frozen=True, eq=False)
class Network:
    """Numbered vertices, edges and levels. A plain edge has one level.

    Each of the last four fields is None in a question that does not use it.
    """

    vertices: int
    source: int
    sink: int
    tails: Ints  # (edges,)
    heads: Ints  # (edges,)
    first_level: Ints  # (edges + 1,) edge e has the levels from [e] up to [e + 1]
    costs: Ints  # (levels,)
    capacities: Ints  # (levels,)
    unlimited: int  # stands for an infinite capacity: no finite flow reaches it
    can_fail: Flags | None = None  # (edges,) a design must survive the failure of any one of these
    one_way: Flags | None = None  # (edges,) these carry flow only from tail to head
    unit_costs: Ints | None = None  # (edges,) the cost of each unit of flow; not with `can_fail`
    outages: Ints | None = None  # (edges,) the most that a failure takes; `unlimited` is all

    @property
    def levels(self) -> Levels:
        """The levels of all edges."""
        return Levels(self.first_level, self.costs, self.capacities)

    @cached_property
    def edge_of_level(self) -> Ints:
        """For each level, the edge that it belongs to."""
        return np.arange(len(self.tails)).repeat(self.first_level[1:] - self.first_level[:-1])

    @cached_property
    def most_lost(self) -> Ints:
        """For each edge, the most capacity that its failure takes: 0 if it cannot fail."""
        if self.can_fail is None:
            return np.zeros(len(self.tails), np.int64)
        lost: Ints = self.can_fail * (self.unlimited if self.outages is None else self.outages)
        return lost

    @cached_property
    def surviving(self) -> Ints:
        """For each level, the capacity that is left when its edge fails."""
        if self.can_fail is None:
            return self.capacities
        if self.outages is None:
            return np.where(self.can_fail[self.edge_of_level], 0, self.capacities)
        return self.after_losing(self.capacities, self.most_lost[self.edge_of_level])

    def only(self, edges: Ints) -> "Network":
        """Keep some of the edges, with their levels."""
        counts = np.diff(self.first_level)[edges]
        levels = ranges(self.first_level[edges], counts)

        def of_edges(values: Any) -> Any:
            return None if values is None else values[edges]

        return replace(
            self,
            tails=self.tails[edges],
            heads=self.heads[edges],
            first_level=np.append(0, counts.cumsum()),
            costs=self.costs[levels],
            capacities=self.capacities[levels],
            can_fail=of_edges(self.can_fail),
            one_way=of_edges(self.one_way),
            unit_costs=of_edges(self.unit_costs),
            outages=of_edges(self.outages),
        )

    def after_losing(self, capacities: Ints, most_lost: Ints) -> Ints:
        """Subtract from capacities, down to 0. An infinite one outlasts any finite loss."""
        endless = (capacities >= self.unlimited) & (most_lost < self.unlimited)
        return np.where(endless, capacities, np.maximum(capacities - most_lost, 0))

    def after_failure(self, capacities: Ints, edge: int) -> Ints:
        """Return the edges' `capacities` once one of them has failed."""
        left = capacities.copy()
        left[edge] = self.after_losing(capacities[edge], self.most_lost[edge])
        return left

    def ample(self, demand: int) -> Ints:
        """Return for each edge the capacity beyond which more is of no use to a demand.

        That is the demand, plus what a failure takes if it leaves anything.
        """
        if self.outages is None:
            return np.full(len(self.tails), demand)
        leaves_some = self.after_losing(self.capacities_of(slice(None)), self.most_lost) > 0
        ample: Ints = np.minimum(demand + leaves_some * self.most_lost, self.unlimited)
        return ample

    def counted(self, demand: int) -> Ints:
        """Clip the capacities so that every cut of a valid design still has `demand`.

        A level counts for half the demand at most, or for what survives its failure if that is
        more. If two levels in a cut are clipped so, they make the demand between them. If only
        one is, the cut still has all that it has when that level's edge fails.
        """
        counted: Ints = np.minimum(self.capacities, demand)
        if self.can_fail is not None:
            half = -(-demand // 2)
            counted = np.minimum(counted, np.maximum(half, self.surviving))
        return counted

    def cost_of(self, levels: Ints) -> int:
        """Add up the costs of some levels."""
        return int(np.add.reduce(self.costs[levels]))

    def capacities_of(self, levels: Ints | Flags | slice) -> Ints:
        """Return each edge's capacity at the largest of its levels among `levels`."""
        capacities = np.zeros(len(self.tails), np.int64)
        np.maximum.at(capacities, self.edge_of_level[levels], self.capacities[levels])
        return capacities

    def arc_capacities(self, capacities: Ints) -> Ints:
        """Turn edges' capacities into arcs': arc 2e runs along edge e, and 2e + 1 against it."""
        arcs = capacities.repeat(2)
        if self.one_way is not None:
            arcs[1::2][self.one_way] = 0
        return arcs

    def widest_of(self, allowed: Flags) -> Ints:
        """Choose for each edge its allowed level of most capacity."""
        return self._least_of(allowed, -self.capacities)

    def with_free_levels(self, levels: Ints) -> Ints:
        """Add the capacity that costs nothing to a choice of levels."""
        allowed = self.costs == 0
        allowed[levels] = True
        return self.widest_of(allowed)

    def cheapest_of(self, allowed: Flags) -> Ints:
        """Choose for each edge its cheapest allowed level."""
        return self._least_of(allowed, self.costs)

    def _least_of(self, allowed: Flags, keys: Ints) -> Ints:
        levels = allowed.nonzero()[0]
        edges = self.edge_of_level[levels]
        by_key = levels[np.lexsort((keys[levels], edges))]  # each edge's levels stay together
        starts_an_edge = np.empty(len(levels), np.bool_)
        starts_an_edge[:1] = True
        starts_an_edge[1:] = edges[1:] != edges[:-1]
        return by_key[starts_an_edge]

    def entering(self, inside: Flags) -> Flags:
        """Mark the edges that can carry flow into a set of vertices."""
        tail_inside, head_inside = inside[self.tails], inside[self.heads]
        entering: Flags = tail_inside != head_inside
        if self.one_way is not None:
            entering &= head_inside | ~self.one_way
        return entering
