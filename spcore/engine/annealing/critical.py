"""Make a design serve many scenarios and failures, by a flow for each critical case.

A *case* is a scenario, with one edge failed or none. It is *critical* once it has made the annealer
buy something. Each has its own flows and excesses, on edges that all share. The first is the peak.

A move is made in one case, its *lead*, nearly as if there were no other. That is the case that last
refused a move at the same edge. Then each other flow is cut to fit and repaired, buying if it must.
"""

from typing import NamedTuple

from spcore.engine.annealing import tuning
from spcore.engine.annealing.failures import carry_what_fits, set_lost
from spcore.engine.annealing.routing import rebalance, rebalance_ends
from spcore.engine.annealing.state import State, below, new_section, undo
from spcore.engine.graphs.maxflow import NO_EDGE
from spcore.engine.kernels.arrays import Ints
from spcore.engine.kernels.jit import inner, kernel


class Critical(NamedTuple):
    """The critical cases."""

    needs: Ints  # (scenarios, vertices)
    used: Ints  # (1,) how many cases there are
    last_defeat: Ints  # (edges,) the case that last refused a move that began at the edge
    fallen: Ints  # (edges,) room for the edges that a move has lowered
    scenarios: Ints  # (room,)
    failures: Ints  # (room,) an edge, or NO_EDGE
    starts: Ints  # (room,) where each case's changes start in the log of this move
    flows: Ints  # (room, edges)
    excess: Ints  # (room, vertices)


@inner
def in_case(state: State, critical: Critical, case: int) -> State:
    """Return the same state, with the flow of a case in hand."""
    return State(critical.flows[case], critical.excess[case], *state[2:])


@inner
def set_failed(state: State, critical: Critical, case: int, has_failed: bool) -> None:
    """Take from the edge that fails in a case its outage, or give that back."""
    if critical.failures[case] != NO_EDGE:
        edge = state.edges[critical.failures[case]]
        set_lost(state, edge, edge.outage if has_failed else 0)


@inner
def _cut_to_fit(state: State, number: int) -> None:
    edge = state.edges[number]
    if not edge.paid_low <= state.flows[number] <= edge.paid_high:
        carry_what_fits(state, number, state.flows[number])


@inner
def _repair(state: State, critical: Critical, case: int, fallen: Ints, paid_first: bool) -> bool:
    """Fit the flow in hand to the `fallen` edges, and tell whether the allowance permits that."""
    totals = state.totals[0]
    start = totals.changes
    if not new_section(state):
        return False
    totals.work += 1
    set_failed(state, critical, case, True)
    for number in fallen:
        _cut_to_fit(state, number)
    is_served = totals.changes == start or rebalance_ends(state, start, -1, paid_first)
    set_failed(state, critical, case, False)
    return bool(is_served and totals.allowance >= 0)


@inner
def serve_others(state: State, critical: Critical, first: int, paid_first: bool) -> bool:
    """Follow the lead of a move that began at the edge `first`. If one case cannot, none does."""
    totals = state.totals[0]
    costs = state.steps.costs
    count = 0
    for entry in state.log[: totals.changes]:
        if costs[state.edges[entry.edge].paid] < costs[entry.paid]:
            critical.fallen[count] = entry.edge
            count += 1
    lead, cases = critical.last_defeat[first], critical.used[0]
    for turn in range(1, cases):
        case = (lead + turn) % cases
        critical.starts[case] = totals.changes
        own = in_case(state, critical, case)
        if not _repair(own, critical, case, critical.fallen[:count], paid_first):
            critical.last_defeat[first] = case
            while case != lead:
                undo(in_case(state, critical, case), critical.starts[case])
                case = (case - 1) % cases
            return False
    return True


@inner
def serve_all(state: State, critical: Critical, case: int) -> bool:
    """Fit the flow in hand to every edge, and meet every need. The log is not kept."""
    totals = state.totals[0]
    vertices = len(state.vertices)
    totals.work += (vertices + len(state.edges)) // tuning.SCANNED_PER_WORK
    totals.changes = 0
    new_section(state)
    set_failed(state, critical, case, True)
    for number in range(len(state.edges)):
        _cut_to_fit(state, number)
    is_served = True
    first = below(totals, vertices)
    for number in range(first - vertices, first):  # a negative one counts from the end
        if is_served and state.excess[number] < 0:
            is_served = rebalance(state, number % vertices, True)
    set_failed(state, critical, case, False)
    return is_served


@kernel
def serve_new(state: State, critical: Critical, scenarios: Ints, failures: Ints) -> int:
    """Serve cases at any price, and keep those that buy something. Return how many were served.

    That is all of them, unless the room is full or the solve is stopped. Call it after `restart`.
    """
    totals = state.totals[0]
    peak = critical.needs[critical.scenarios[0]]
    for place in range(len(scenarios)):
        case = critical.used[0]
        if case == len(critical.flows):
            return place
        critical.scenarios[case] = scenarios[place]
        critical.failures[case] = failures[place]
        own = in_case(state, critical, case)
        for number in range(len(state.edges)):
            own.flows[number] = state.flows[number]
        for number in range(len(state.vertices)):
            more = critical.needs[scenarios[place], number] - peak[number]
            own.excess[number] = state.excess[number] - more
        cost = totals.cost
        if not serve_all(own, critical, case):
            return place
        critical.used[0] += totals.cost > cost
    return len(scenarios)
