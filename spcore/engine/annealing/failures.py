"""Make a design survive the failure of any one edge, under a budget or on a very large network.

Elsewhere `critical` does better. But its flows have a fixed value, and each spans the network.

When an edge fails, what it can no longer carry must go round it. That *detour* is routed like any
excess, buying spare capacity where it has to, and then the flow is put back. Each edge remembers
its detour. After a move, only the detours that no longer fit are tried again, and only the part
of each that does not fit is routed afresh.

The cheapest detour round one edge is a short one, and a long route would get many of those. So
some moves let a whole route fail at once, which asks for a second route beside it.

To find quickly the detours that a move has touched, each has a *mask*, with a bit for each of its
edges. In a large network several edges share a bit, which causes a needless check now and then,
and never a missed one.
"""

from typing import NamedTuple

import numpy as np

from spcore.engine.annealing import tuning
from spcore.engine.annealing.routing import (
    along,
    far_end,
    hold_value,
    rebalance_ends,
    release_value,
)
from spcore.engine.annealing.state import (
    Record,
    Records,
    State,
    allow_all_steps,
    assign,
    carry,
    new_section,
    set_ranges,
)
from spcore.engine.kernels.arrays import Ints
from spcore.engine.kernels.jit import inner

#: The bits of a mask's word that are used. The sign bit is not.
WORD_BITS = 63
#: One edge of a detour, and how the failure changes that edge's flow.
LEG = np.dtype([("edge", np.int64), ("change", np.int64)])


class Detours(NamedTuple):
    """Two rows for each edge's detour: the accepted one, and room for a move to propose another.

    Edge e has the rows 2e and 2e + 1. The arrays are empty if nothing can fail.
    """

    accepted: Ints  # (edges,) the row that holds in the last accepted state
    lengths: Ints  # (rows,) the number of legs, which may be more than there is room for
    legs: Records  # (rows, room) of LEG; the first is the failed edge
    masks: Ints  # (rows, words)
    tried: Ints  # (edges,) the failures for which this move has proposed a detour
    touched: Ints  # (words,) the mask of the edges that this move has changed


@inner
def _clear(mask: Ints) -> None:
    for word in range(len(mask)):
        mask[word] = 0


@inner
def _mark(mask: Ints, edge: int) -> None:
    mask[edge // WORD_BITS % len(mask)] |= 1 << edge % WORD_BITS


@inner
def _write_detour(state: State, start: int, detours: Detours, row: int) -> None:
    """Write down how the flows have changed since entry `start` of the log, the failed edge's."""
    _clear(detours.masks[row])
    length = 0
    for place in range(start, state.totals[0].changes):
        entry = state.log[place]
        change = state.flows[entry.edge] - entry.flow
        if change or place == start:
            _mark(detours.masks[row], entry.edge)
            if length < detours.legs.shape[1]:
                detours.legs[row, length].edge = entry.edge
                detours.legs[row, length].change = change
            length += 1
    detours.lengths[row] = length


@inner
def _restore_flows(state: State, start: int) -> None:
    """Undo the flows of the log from `start` on. What was bought stays, and stays in the log."""
    totals = state.totals[0]
    end = totals.changes
    totals.changes = start
    for place in range(start, end):
        entry = state.log[place]
        edge = state.edges[entry.edge]
        assign(state, entry.edge, entry.flow, edge.paid)
        if edge.paid != entry.paid:
            state.log[totals.changes] = entry
            totals.changes += 1


@inner
def set_lost(state: State, edge: Record, lost: int) -> None:
    edge.lost = lost
    set_ranges(state, edge)
    allow_all_steps(state, edge)


@inner
def carry_what_fits(state: State, number: int, flow: int) -> None:
    edge = state.edges[number]
    carry(state, number, min(max(flow, edge.paid_low), edge.paid_high))


@inner
def _fail(state: State, number: int) -> None:
    """Take an edge's outage from it, and cut its flow to fit."""
    edge = state.edges[number]
    set_lost(state, edge, edge.outage)
    carry_what_fits(state, number, state.flows[number])


@inner
def _fail_onward(state: State, number: int) -> None:
    """From vertex `number`, fail the edges that carry a failed edge's flow on, up to a fork."""
    while True:
        vertex = state.vertices[number]
        state.totals[0].work += vertex.end - vertex.first
        loaded = 0
        for place in range(vertex.first, vertex.end):
            if state.flows[state.arcs[place] >> 1]:
                loaded += 1
                arc = state.arcs[place]
        if loaded != 1:
            return
        edge = state.edges[arc >> 1]
        # The one loaded edge is part of the route if it carries just what is stranded here.
        left = state.flows[arc >> 1] + along(arc, state.excess[number])
        if edge.lost or not edge.outage or left != 0:
            return
        _fail(state, arc >> 1)
        number = far_end(edge, arc)


@inner
def _still_fits(state: State, detours: Detours, number: int) -> bool:
    """Tell whether an edge's accepted detour can be taken as it is, with nothing bought."""
    row = detours.accepted[number]
    if detours.lengths[row] > detours.legs.shape[1]:
        return False
    set_lost(state, state.edges[number], state.edges[number].outage)
    fits = True
    for leg in detours.legs[row, : detours.lengths[row]]:
        edge = state.edges[leg.edge]
        fits &= edge.paid_low <= state.flows[leg.edge] + leg.change <= edge.paid_high
    state.totals[0].work += detours.lengths[row] // tuning.QUICK_TESTS_PER_WORK
    set_lost(state, state.edges[number], 0)
    return fits


@inner
def survive(state: State, detours: Detours, number: int, whole_route: bool) -> bool:
    """Buy what one edge's failure needs, if the allowance permits, and propose its detour.

    With `whole_route`, the edges in series with it fail too, so that one detour serves them all.
    Returns whether a detour was found. Either way the flows are left as they were, and what was
    bought is in the log.
    """
    totals = state.totals[0]
    start = totals.changes
    if not new_section(state):
        return False
    reward, value = hold_value(state)
    row = detours.accepted[number]
    _fail(state, number)
    if whole_route:
        _fail_onward(state, state.edges[number].tail)
        _fail_onward(state, state.edges[number].head)
    failed = state.log[start : totals.changes]
    if not whole_route and state.excess[state.edges[number].head]:
        # Take as much of the old detour as still fits.
        for leg in detours.legs[row, 1 : detours.lengths[row]]:
            carry_what_fits(state, leg.edge, state.flows[leg.edge] + leg.change)
    survives = rebalance_ends(state, start, -1, True)
    _write_detour(state, start, detours, row ^ 1)

    for entry in failed:
        set_lost(state, state.edges[entry.edge], 0)
    _restore_flows(state, start)
    release_value(state, reward, value)
    return survives


@inner
def survive_move(state: State, detours: Detours, whole_routes: bool) -> bool:
    """Try each failure whose detour a move has spoilt. If all is well, accept the new detours."""
    totals = state.totals[0]
    words = len(detours.touched)
    _clear(detours.touched)
    for place in range(totals.changes):
        _mark(detours.touched, state.log[place].edge)
    totals.work += len(state.edges) * words // tuning.QUICK_TESTS_PER_WORK
    count = 0
    for number in range(len(state.edges)):
        row = detours.accepted[number]
        shared = 0
        for word in range(words):
            shared |= detours.masks[row, word] & detours.touched[word]
        if shared and not _still_fits(state, detours, number):
            if not survive(state, detours, number, whole_routes) or totals.allowance < 0:
                return False
            detours.tried[count] = number
            count += 1
    if totals.cost > totals.most_cost:
        return False
    for number in detours.tried[:count]:
        detours.accepted[number] ^= 1
    return True
