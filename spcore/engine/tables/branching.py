"""The first half of a step: try each level of its edge on each table, and bound the children.

A child is kept only if it can be completed within the ceiling. Two bounds on the cost of the
other edges decide that: the linear relaxation's, and the cheapest *rival* that fits it. Rivals are
the tables that the last relaxed pass, from the other end, left in the same layer. One fits if the
two tables add up to the demand in every entry. Notebook 08 calls them the guide, and
`relaxation.Prices` explains the other bound.
"""

import math
from typing import NamedTuple

from spcore.engine.kernels.arrays import Floats, Ints
from spcore.engine.kernels.bisection import first_at_least
from spcore.engine.kernels.jit import FULL, STOPPED, inner, unsigned
from spcore.engine.tables.diagram import CUT, FAILED, SATISFIED, UNCUT
from spcore.engine.tables.layers import Candidates, Layer
from spcore.engine.tables.signatures import covers, next_with_bits, signature_of

# Work is counted in units of about a nanosecond, so that the clock never decides an answer.
_WORK_PER_PARENT = 40
_WORK_PER_MOVE = 4
_WORK_PER_CHILD = 20  # and one for each entry
_WORK_PER_LOOK_UP = 100
_WORK_PER_COMPARISON = 20  # and one for every two entries
_SIGNATURES_PER_WORK = 4


class Step(NamedTuple):
    """A step of the diagram, as a pass in one direction sees it."""

    demand: int
    ceiling: int  # the most that a design of interest may cost
    first_level: int  # the number of the edge's first level, in the network
    costs: Ints  # (the edge's levels,)
    capacities: Ints  # (the edge's levels,)
    surviving: Ints  # (the edge's levels,) what a FAILED move counts
    fails_in_part: bool  # whether any move can be FAILED
    origins: Ints  # (moves,) entries of a parent
    targets: Ints  # (moves,) entries of a child
    kinds: Ints  # (moves,)
    credits: Ints  # (moves,)
    assured: Ints  # (a child's entries,) the table of the first levels of the edges beyond
    base_price: float  # this and the next two are the child's layer of `PricedCuts`
    priced_entries: Ints
    weights: Floats


class Scratch(NamedTuple):
    """Tables with the entries of a child."""

    arrivals: Ints  # (3, entries) the least entry of a parent that each kind of move brings
    lack: Ints  # (entries,) what a child lacks of the demand


@inner
def branch(
    step: Step, parents: Layer, rivals: Layer, children: Candidates, scratch: Scratch, stop: Ints
) -> tuple[int, int]:
    """Write the `children` worth keeping. Return how many, or FULL or STOPPED, and the work."""
    size, rows = rivals.size, children.rows
    uncut = scratch.arrivals[UNCUT]
    cut = scratch.arrivals[CUT]
    failed = scratch.arrivals[FAILED]
    count = 0
    work = 0
    for parent in range(len(parents.costs)):
        if stop[0]:
            return STOPPED, work
        _follow_moves(step, parents.tables[parent * parents.size :], scratch.arrivals)
        # More capacity than this would raise no entry of a child.
        useful = _largest_excess(uncut, cut, size)
        useful_after_failure = _largest_excess(uncut, failed, size) if step.fails_in_part else 0
        work += _WORK_PER_PARENT + _WORK_PER_MOVE * len(step.kinds)

        for level in range(len(step.costs)):
            cost = parents.costs[parent] + step.costs[level]
            if cost > step.ceiling:
                break
            if count == len(rows.costs) or (count + 1) * size > len(rows.tables):
                return FULL, work
            capacity, surviving = step.capacities[level], step.surviving[level]
            child = rows.tables[count * size : (count + 1) * size]
            for entry in range(size):
                child[entry] = min(uncut[entry], cut[entry] + capacity)
            for entry in range(size if step.fails_in_part else 0):
                child[entry] = min(child[entry], failed[entry] + surviving)
            total_lack = 0
            for entry in range(size):
                scratch.lack[entry] = step.demand - child[entry]
                total_lack += scratch.lack[entry]
            work += _WORK_PER_CHILD + size

            price = step.base_price + _price_of(scratch.lack, step.priced_entries, step.weights)
            if price <= step.ceiling - cost:
                affordable = first_at_least(
                    rivals.costs, 0, len(rivals.costs), step.ceiling - cost + 1
                )
                rival, looked = _first_fit(rivals, affordable, scratch.lack)
                work += looked
                if rival < affordable:
                    rows.costs[count] = cost
                    rows.parents[count] = parent
                    rows.levels[count] = step.first_level + level
                    rest = max(rivals.costs[rival], math.ceil(max(price, 0.0)))
                    children.bounds[count] = cost + rest
                    children.lacks[count] = total_lack
                    count += 1
            if capacity >= useful and surviving >= useful_after_failure:
                break  # a higher level would give the same table
    return count, work


@inner
def _follow_moves(step: Step, parent: Ints, arrivals: Ints) -> None:
    """Take a parent's entries across the step, without the capacity of its edge."""
    size = len(step.assured)
    for entry in range(size):
        # No child exceeds this row, and more than the edges beyond can lack is of no use.
        arrivals[UNCUT, entry] = step.demand - step.assured[entry]
        arrivals[CUT, entry] = step.demand
    for entry in range(size if step.fails_in_part else 0):
        arrivals[FAILED, entry] = step.demand
    for move in range(len(step.kinds)):
        kind, target = unsigned(step.kinds[move]), unsigned(step.targets[move])
        value = parent[unsigned(step.origins[move])] + step.credits[move]
        arrivals[kind, target] = min(arrivals[kind, target], value)


@inner
def _largest_excess(table: Ints, other: Ints, size: int) -> int:
    excess = 0
    for entry in range(size):
        excess = max(excess, table[entry] - other[entry])
    return excess


@inner
def _price_of(lack: Ints, entries: Ints, weights: Floats) -> float:
    """Return what the linear relaxation charges for a lack, beside its base: see `PricedCuts`."""
    price = 0.0
    slot = 0
    while weights[slot] > 0:
        if entries[slot] != SATISFIED:
            price += weights[slot] * lack[entries[slot]]
        slot += 1
    return price


@inner
def _first_fit(rivals: Layer, end: int, lack: Ints) -> tuple[int, int]:
    """Find the first rival that covers a lack, or else `end`. Return it, and the work.

    Merging can give a child a lower bound than its parent's, so this starts from the cheapest.
    """
    wanted = signature_of(lack, 0, rivals.probes)
    work = _WORK_PER_LOOK_UP
    rival = next_with_bits(rivals.signatures, 0, end, wanted)
    while rival < end and not covers(rivals.tables, rival * rivals.size, lack, 0, rivals.size):
        rival = next_with_bits(rivals.signatures, rival + 1, end, wanted)
        work += _WORK_PER_COMPARISON + rivals.size // 2
    return rival, work + rival // _SIGNATURES_PER_WORK
