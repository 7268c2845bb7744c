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
from spcore.engine.kernels.arrays import NEVER, Ints
from spcore.engine.kernels.jit import inner, kernel


class Critical(NamedTuple):
    """The critical cases."""

    needs: Ints  # (scenarios, vertices)
    used: Ints  # (1,) how many cases there are
    last_defeat: Ints  # (edges,) the case that last refused a move that began at the edge
    fallen: Ints  # (edges,) room for the edges that a move has lowered
    scenarios: Ints  # (room,)
    failures: Ints  # (room,) an edge, or NO_EDGE
    displaced: Ints  # (room,) how much of each flow no longer fits, until it has had its turn
    tried: Ints  # (room,) the cases that this move has repaired, in turn
    starts: Ints  # (room,) where the changes of each turn start in the log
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
def _list_fallen(state: State, fallen: Ints) -> int:
    """Write down the edges that the log has made cheaper, and return how many they are."""
    costs = state.steps.costs
    count = 0
    for entry in state.log[: state.totals[0].changes]:
        if costs[state.edges[entry.edge].paid] < costs[entry.paid]:
            fallen[count] = entry.edge
            count += 1
    return count


@inner
def _displaced(state: State, critical: Critical, case: int, fallen: Ints) -> int:
    """Return about how much of a case's flow the `fallen` edges displace: 0 only if none."""
    most = 0
    for number in fallen:
        edge, flow = state.edges[number], critical.flows[case, number]
        over = max(flow - edge.paid_high, edge.paid_low - flow)
        if number == critical.failures[case]:
            over = abs(flow)
        if over > 0 and critical.last_defeat[number] == case:
            return NEVER
        most = max(most, over)
    return most


@inner
def serve_others(state: State, critical: Critical, first: int, paid_first: bool) -> bool:
    """Follow the lead of a move that began at the edge `first`. If one case cannot, none does.

    The worst case goes first. It is the likeliest to refuse, and what it buys serves the others.
    """
    totals = state.totals[0]
    fallen = critical.fallen[: _list_fallen(state, critical.fallen)]
    displaced = critical.displaced[: critical.used[0]]
    for case in range(len(displaced)):
        displaced[case] = _displaced(state, critical, case, fallen)
    totals.work += len(displaced) * len(fallen) // tuning.SCANNED_PER_WORK
    for turn in range(len(displaced)):
        case = 0
        for other in range(len(displaced)):
            if displaced[other] > displaced[case]:
                case = other
        if not displaced[case]:
            break
        totals.work += len(displaced) // tuning.QUICK_TESTS_PER_WORK
        displaced[case] = 0
        critical.tried[turn] = case
        critical.starts[turn] = totals.changes
        if not _repair(in_case(state, critical, case), critical, case, fallen, paid_first):
            critical.last_defeat[first] = case
            for back in range(turn, -1, -1):
                undo(in_case(state, critical, critical.tried[back]), critical.starts[back])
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
