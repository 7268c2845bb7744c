"""A question, and the one check of a plan against it: what does it fail, and at which cut?

A vertex's *need* is the least net inflow that it must get. A negative need is a supply, which may
be left unused. By Gale's theorem, capacities meet all needs unless some set of vertices is
*starved*: it needs more in all than the edges into it carry. The failures of single edges are not
listed in a question. They follow from its network.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spcore.engine.graphs.maxflow import NO_EDGE
from spcore.engine.graphs.needs import FlowToNeeds
from spcore.engine.kernels.arrays import Flags, Ints
from spcore.engine.model.network import Network

#: A scenario, and the edge that has failed in it or NO_EDGE.
Case = tuple[int, int]


class Shortfall(NamedTuple):
    """A case that a plan fails."""

    scenario: int
    failure: int | None  # the edge that has failed
    short: int  # how much of the needs stays unmet
    starved: Flags  # (vertices,) the smallest set that is short by that much
    cut_off: Flags  # (vertices,) the largest: all that no spare supply can reach


class Question(NamedTuple):
    """A network, whose design must meet the needs of each scenario by a flow of its own."""

    network: Network
    needs: Ints  # (scenarios, vertices)

    @classmethod
    def of_demand(cls, network: Network, demand: int) -> "Question":
        """Ask for a flow from the network's source to its sink."""
        needs = np.zeros((1, network.vertices), np.int64)
        needs[0, network.source] = -demand
        needs[0, network.sink] = demand
        return cls(network, needs)

    @property
    def demand(self) -> int:
        """The most that any scenario needs in all, and so the most that any edge need carry."""
        return int(self.needs.clip(0).sum(axis=1).max())

    @property
    def peak(self) -> int:
        """The scenario that needs the most in all."""
        return int(self.needs.clip(0).sum(axis=1).argmax())

    @property
    def has_several_flows(self) -> bool:
        """Whether a design must carry more than one flow, and so may use an edge both ways."""
        return len(self.needs) > 1 or self.network.can_fail is not None

    @property
    def may_leave_supply(self) -> bool:
        """Whether a vertex may get more than it needs. Otherwise the needs add up to 0."""
        return len(self.needs) > 1 or bool(self.needs.sum())

    def with_terminals_spread(self) -> "Question":
        """Turn a demand's free edges at the terminals into needs at their other ends.

        A terminal may be joined to vertices all over the network, so a search that passes through
        it is no longer local. The edges keep their numbers, and lose their capacity.
        """
        network, demand = self.network, self.demand
        needs = self.needs[0].copy()
        widest = network.capacities_of(slice(None)).clip(max=demand)
        is_free = network.capacities_of(network.costs == 0) >= widest
        is_safe = network.most_lost == 0
        # These are (arcs,).
        starts = np.column_stack((network.tails, network.heads)).ravel()
        ends = np.column_stack((network.heads, network.tails)).ravel()
        amounts = network.arc_capacities(widest)
        is_given = (is_free & is_safe).repeat(2)  # in every design, and after every failure

        is_spread = (starts == network.source) & is_given
        for vertex, amount in zip(ends[is_spread], amounts[is_spread], strict=True):
            needs[vertex] = max(needs[vertex] - amount, -demand)
        to_sink = (ends == network.sink) & (starts != ends) & ~is_spread
        must_be_full = sum(amounts[to_sink].tolist()) == needs[network.sink]
        if must_be_full and is_given[to_sink].all():
            np.add.at(needs, starts[to_sink], amounts[to_sink])
            needs[network.sink] = 0
            is_spread |= to_sink
        is_kept = ~is_spread.reshape(-1, 2).any(axis=1)
        capacities = network.capacities * is_kept[network.edge_of_level]
        return Question(replace(network, capacities=capacities), needs[None])

    def flow_through(self, capacities: Ints, left: Ints | None = None) -> FlowToNeeds:
        """Prepare to try cases on edges of these `capacities`.

        An edge that fails keeps what the network says, or else its capacity in `left`.
        """
        network = self.network
        if left is None:
            left = network.after_losing(capacities, network.most_lost)
        ends = np.column_stack((network.tails, network.heads))
        intact = network.arc_capacities(capacities)
        return FlowToNeeds(ends, network.vertices, intact, intact - network.arc_capacities(left))

    def shortfalls(self, capacities: Ints) -> Iterator[Shortfall]:
        """Yield what edges of these `capacities` fail: by scenario, and in each the worst first.

        A failure is listed only if it leaves more unmet than there is with every edge working.
        """
        flow = self.flow_through(capacities)
        for cases in flow.failed_cases(self.needs):
            in_order = np.column_stack(cases)[cases.scenarios.argsort(kind="stable")]
            for scenario, failure, short in in_order.tolist():
                sets = flow.cuts(self.needs[scenario], failure)
                yield Shortfall(scenario, None if failure == NO_EDGE else failure, short, *sets)
