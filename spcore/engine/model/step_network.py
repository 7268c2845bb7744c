"""A network in which the cost of each edge is a step function of its signed flow.

Annealing and the directed model both work on this form, and notebook 12 explains it. Levels make
the steps, a one-way link has none below zero, and a unit cost adds a slope. A design is then just a
flow. A chain of links with loads between them (`chains`) is a single edge, whose function is the
sum of its links' functions, each shifted by the loads before it. A function is held by the places
where it changes, so nothing depends on the size of the capacities.
"""

from typing import NamedTuple

import numpy as np

from spcore.engine.kernels.arrays import NEVER, Flags, Ints
from spcore.engine.model.chains import FORCED, Chains, chains_of
from spcore.engine.model.links import Links
from spcore.engine.model.network import NO_LEVEL, Network
from spcore.engine.model.question import Question


class Arrays(NamedTuple):
    """A step network, in a form that kernels can take.

    A flow x enters an edge at its tail, and x less the edge's load arrives at its head. The edge's
    steps are consecutive ranges of x, in rising order, and x must lie in one of them.
    """

    tails: Ints  # (edges,)
    heads: Ints  # (edges,)
    loads: Ints  # (edges,) what is taken off along the edge
    first_step: Ints  # (edges + 1,) edge e has the steps from first_step[e] up to first_step[e + 1]
    costs: Ints  # (steps,)
    lows: Ints  # (steps,) the least x of the step
    highs: Ints  # (steps,) the greatest
    unit_costs: Ints  # (edges, 2) the price of a unit of positive x, and of negative x
    needs: Ints  # (vertices,) the net inflow that a vertex must get; negative at a source


class _Steps(NamedTuple):
    """The steps of all chains, by chain and then by flow. Each array is (steps,)."""

    chain: Ints
    costs: Ints
    lows: Ints
    highs: Ints


class StepNetwork:
    """The step functions of a network, for one demand or for any flow up to it.

    Attributes
    ----------
    arrays : Arrays
    fixed_cost : int
        What the links cost whose flow is forced. They are not among the edges.
    source, sink : int
        The terminals' numbers here. For an exact demand they are just vertices with needs.
    origins : (edges,)
        For each edge, one of the network's edges that it holds. With several flows, the only one.
    links : Links
    needs : (scenarios, vertices)
        Each scenario's needs, with a chain's load counted at its head. If supply may be left,
        nothing is joined or forced, and the needs in `arrays` are 0.
    """

    def __init__(self, question: Question, exact: bool = True) -> None:
        """Unless the needs are `exact`, they only limit the flow, and none of it is forced."""
        network = question.network
        is_exact = exact and not question.may_leave_supply
        self.links = links = Links(question)
        self._chains = chains = _chains_for(network, links, question.needs[0] * is_exact)
        steps = _add_up(links, chains)
        # A chain that returns to its tail affects nothing else, so it takes its cheapest step.
        is_loop = chains.tails == chains.heads
        cheapest = np.lexsort((steps.costs, steps.chain))
        cheapest = cheapest[steps.chain.searchsorted(np.arange(len(is_loop)))]
        # Each chain's flow nearest to 0 within that step, which is what the loops carry.
        self._resting = np.clip(0, steps.lows[cheapest], steps.highs[cheapest])
        self._kept = kept = np.flatnonzero(~is_loop)
        needs = chains.needs.copy()
        np.add.at(needs, chains.tails[is_loop], chains.loads[is_loop])

        # Any one link of a chain tells the whole chain's flow, so one is kept for each.
        some_link = np.empty(len(is_loop), np.int64)
        unforced = np.flatnonzero(chains.chain != FORCED)
        some_link[chains.chain[unforced]] = unforced
        self._some_link = some_link[kept]
        self.origins = np.flatnonzero(links.sign > 0)[self._some_link]

        # Only the terminals and the ends of the kept chains are left, and get new numbers.
        terminals = [network.source, network.sink]
        ends = np.concatenate((terminals, chains.tails[kept], chains.heads[kept]))
        vertices, ends = np.unique(ends, return_inverse=True)
        self.source, self.sink = ends[:2].tolist()
        tails, heads = np.split(ends[2:], 2)
        rows = ~is_loop[steps.chain]
        self.arrays = Arrays(
            tails=tails,
            heads=heads,
            loads=chains.loads[kept],
            first_step=steps.chain[rows].searchsorted(np.append(kept, len(is_loop))),
            costs=steps.costs[rows],
            lows=steps.lows[rows],
            highs=steps.highs[rows],
            unit_costs=links.unit_costs[self._some_link],
            needs=needs[vertices],
        )

        self.needs = self.arrays.needs[None].copy()
        np.add.at(self.needs[0], heads, self.arrays.loads)
        if question.may_leave_supply:
            self.needs = question.needs.take(vertices, axis=1)

        forced = np.where(chains.chain == FORCED, -chains.offset, 0)
        self.fixed_cost = (
            int(links.costs[links.points_for(forced)].sum())
            + links.flow_cost(forced)
            + int(steps.costs[cheapest[is_loop]].sum())
        )

    def levels_for(self, flows: Ints) -> Ints:
        """Return the network's cheapest levels that carry the `flows` on the edges here."""
        chains = self._chains
        entering = np.append(self._resting, 0)  # FORCED, which is -1, finds the 0
        entering[self._kept] = flows
        points = self.links.points_for(chains.sign * (entering[chains.chain] - chains.offset))
        levels: Ints = self.links.levels[points]
        return np.compress(levels != NO_LEVEL, levels)

    def flows_for(self, amounts: Ints) -> Ints:
        """Return the flows here, given the `amounts` on the network's edges."""
        links, chains = self.links, self._chains
        on_links = np.zeros(len(links.tails), np.int64)
        np.add.at(on_links, links.link_of, links.sign * amounts)
        flows: Ints = (chains.sign * on_links + chains.offset)[self._some_link]
        return flows


def _chains_for(network: Network, links: Links, needs: Ints) -> Chains:
    """Join what can be joined when each vertex gets exactly its need. With none, nothing is."""
    safe: Flags = np.ones(len(links.tails), np.bool_)
    if network.can_fail is not None:
        safe = ~network.can_fail

    # A terminal whose links can only just carry its need fills them all.
    largest = links.capacities[links.last_point]
    full = largest[:, 0] - largest[:, 1]  # a terminal's link has one direction only
    known: Flags = largest.max(axis=1, initial=0) == 0
    for terminal in (network.source, network.sink):
        touching = (links.tails == terminal) | (links.heads == terminal)
        if safe[touching].all() and sum(np.abs(full[touching]).tolist()) == abs(needs[terminal]):
            known |= touching

    # A slope would put a bend into a chain's steps, and each failure has a flow of its own.
    joinable: Flags = links.unit_costs.sum(axis=1) == 0
    joinable &= bool(needs.any()) and network.can_fail is None
    return chains_of(links.tails, links.heads, needs, joinable, known, full)


def _add_up(links: Links, chains: Chains) -> _Steps:
    """Add the functions of each chain's links, by sorting the places where any of them changes."""
    count = len(chains.tails)
    unforced = np.flatnonzero(chains.chain != FORCED)
    owners = chains.chain[unforced]
    offsets = chains.offset[unforced]
    turned = (chains.sign[unforced] < 0).astype(np.int64)
    last_along = links.last_point[unforced, turned]
    last_against = links.last_point[unforced, 1 - turned]
    # A chain's x can go only as far as all of its links can.
    least = np.full(count, -NEVER)
    most = np.full(count, NEVER)
    np.maximum.at(least, owners, offsets - links.capacities[last_against])
    np.minimum.at(most, owners, offsets + links.capacities[last_along])

    # Far to the left, each link pays for its last point against the chain. As x rises, the
    # cost falls by a point at a time, and then rises through the points along the chain.
    points = np.flatnonzero(np.diff(links.direction) == 0)  # all but the last of each frontier
    points = points[chains.chain[links.direction[points] >> 1] != FORCED]
    link = links.direction[points] >> 1
    is_along = (links.direction[points] & 1) == (chains.sign[link] < 0)
    reach = links.capacities[points]
    rise = links.costs[points + 1] - links.costs[points]
    # List the changes: each link's first cost, at its chain's least x, and then each fall and rise.
    chain = np.concatenate((owners, chains.chain[link]))
    places = chains.offset[link] + np.where(is_along, reach + 1, -reach)
    places = np.maximum(np.concatenate((least[owners], places)), least[chain])
    changes = np.concatenate((links.costs[last_against], np.where(is_along, rise, -rise)))

    # The cost at a place is the sum of its chain's changes up to there.
    order = np.lexsort((places, chain))
    order = order[places[order] <= most[chain[order]]]
    chain, places = chain[order], places[order]
    totals = np.append(0, changes[order].cumsum())
    costs = totals[1:] - totals[chain.searchsorted(chain)]
    settled = _ends_a_run(chain) | _ends_a_run(places)  # all changes at this place are counted
    chain = chain[settled]
    lows = places[settled]
    costs = costs[settled]
    highs = np.where(_ends_a_run(chain), most[chain], np.roll(lows, -1) - 1)
    return _Steps(chain, costs, lows, highs)


def _ends_a_run(values: Ints) -> Flags:
    """Mark the values that differ from the next, and the last."""
    ends = np.ones(len(values), np.bool_)
    ends[:-1] = values[:-1] != values[1:]
    return ends
