"""Simulated annealing by ruin and recreate (Schrimpf and others, 2000); see notebook 12.

A move *ruins* a few neighbouring edges by lowering them, and *recreates* a valid flow by routing
what they no longer carry. It is accepted if it adds no more to the cost than an *allowance*, drawn
beforehand as -T log(u), for the temperature T and a uniform u. So a rise of d is accepted with the
usual chance, exp(-d / T). Knowing the allowance lets a search give up early on a move that will be
refused.

Under a budget the flow's *value*, which is what reaches the sink, is free. Each unit of it earns a
*reward*, and some moves ask for more. The reward rises while the state is within the budget and
falls while it is over, so the cost stays near the budget.
"""

import math
from typing import NamedTuple

from spcore.engine.annealing import tuning
from spcore.engine.annealing.critical import Critical, in_case, serve_all, serve_others, set_failed
from spcore.engine.annealing.failures import Detours, survive, survive_move
from spcore.engine.annealing.routing import (
    along,
    far_end,
    hold_value,
    is_open,
    rebalance,
    rebalance_ends,
    release_value,
)
from spcore.engine.annealing.state import (
    Record,
    State,
    allow_all_steps,
    assign,
    below,
    carry,
    change_edge,
    flow_cost,
    new_section,
    paid_range,
    set_ranges,
    step_after,
    step_for,
    undo,
    uniform,
)
from spcore.engine.kernels.arrays import Ints
from spcore.engine.kernels.jit import inner, kernel

_NO_EDGE = -1


class Snapshot(NamedTuple):
    """A copy of a state."""

    flows: Ints  # (edges,)
    paid: Ints  # (edges,) each one's paid step
    cost: Ints  # (1,)
    value: Ints  # (1,) what reaches the sink; 0 without a budget

    def copy(self) -> "Snapshot":
        """Make another, which shares no array with this one."""
        return Snapshot._make(part.copy() for part in self)


class Stage(NamedTuple):
    """A stretch of a run, at one temperature."""

    temperature: float  # the mean allowance of a move
    work: int  # how long it lasts
    chance_of_a_new_value: float  # that a move changes the flow's value; 0 without a budget
    chance_of_shedding: float  # for the flow that leads a move
    steering: float  # the factor by which each such move changes the reward
    may_hold_value: bool  # whether some other moves must reroute all the flow, as for a demand


@inner
def _can_fall(state: State, number: int) -> bool:
    """Tell whether an edge has anything to ruin."""
    edge = state.edges[number]
    pays_for_flow = flow_cost(edge, state.flows[number]) > 0
    return bool(edge.paid != edge.cheapest or edge.is_chain or pays_for_flow)


@inner
def _lower(state: State, number: int) -> None:
    """Move an edge to a cheaper step, and cut its flow to fit.

    A chain may move to any other step, since a dearer one can relieve its neighbours.
    """
    totals = state.totals[0]
    edge = state.edges[number]
    steps = state.steps
    flow = state.flows[number]
    if edge.is_chain:
        direction = 1 if uniform(totals) < 0.5 else -1
        # Every order of magnitude is as likely, since a chain may have very many steps.
        distance = int((edge.last - edge.first + 1) ** uniform(totals))
        paid = min(max(edge.paid + direction * distance, edge.first), edge.last)
        flow = min(max(flow, steps.lows[paid]), steps.highs[paid])
    elif edge.paid == edge.cheapest:  # only the flow costs anything
        paid = edge.paid
        flow = min(max(0, steps.lows[paid]), steps.highs[paid])
    else:
        direction = 1 if edge.cheapest > edge.paid else -1
        by_one = uniform(totals) < tuning.CHANCE_OF_ONE_STEP
        distance = 1 if by_one else 1 + below(totals, abs(edge.cheapest - edge.paid))
        paid = edge.paid + direction * distance
        low, high = paid_range(steps, edge, paid)
        flow = min(max(flow, low), high)
        if not totals.keeps_spares:
            paid = step_for(steps.highs, edge, flow)
    change_edge(state, number, flow, paid)


@inner
def _beside(state: State, number: int) -> int:
    """Draw an edge that shares an end with this one. It may be this one itself."""
    totals = state.totals[0]
    edge = state.edges[number]
    vertex = state.vertices[edge.tail if uniform(totals) < 0.5 else edge.head]
    totals.work += 1
    return int(state.arcs[vertex.first + below(totals, vertex.end - vertex.first)] >> 1)


@inner
def _retreat(state: State, number: int) -> None:
    """Hand a vertex's imbalance back along the flow, for as long as each edge falls a step by it.

    An edge that this move has changed already is left alone.
    """
    totals = state.totals[0]
    while state.excess[number] and not is_open(totals, number):
        amount = state.excess[number]
        vertex = state.vertices[number]
        totals.work += vertex.end - vertex.first
        chosen = _NO_EDGE
        for place in range(vertex.first, vertex.end):
            arc = state.arcs[place]
            edge = state.edges[arc >> 1]
            old = state.flows[arc >> 1]
            flow = old + along(arc, amount)
            is_allowed = edge.least <= flow <= edge.most and edge.logged_in != totals.section
            is_no_dearer = edge.paid_low <= flow <= edge.paid_high
            if is_allowed and is_no_dearer and step_after(state, edge, old, flow) != edge.paid:
                chosen = arc
        if chosen == _NO_EDGE:
            return
        carry(state, chosen >> 1, state.flows[chosen >> 1] + along(chosen, amount))
        number = far_end(state.edges[chosen >> 1], chosen)


@inner
def _draw_edge(state: State) -> int:
    """Draw an edge, if possible one that has anything to ruin."""
    totals = state.totals[0]
    number = _NO_EDGE
    for _ in range(tuning.MOST_DRAWS):
        totals.work += 1
        number = below(totals, len(state.edges))
        if _can_fall(state, number):
            break
    return number


@inner
def _ruin(state: State, first: int) -> None:
    """Lower an edge and a few near it.

    The first is held down for the rest of the move, or the repair would often just put it back.
    """
    totals = state.totals[0]
    _lower(state, first)
    edge = state.edges[first]
    edge.least = state.flows[first] if edge.is_chain else edge.paid_low
    edge.most = state.flows[first] if edge.is_chain else edge.paid_high
    number = first
    while uniform(totals) < tuning.CHANCE_OF_ANOTHER:
        for _ in range(tuning.MOST_WALKING):
            other = _beside(state, number)
            if not _can_fall(state, other) and uniform(totals) > tuning.CHANCE_TO_STRAY:
                continue
            number = other
            if _can_fall(state, other) and state.edges[other].logged_in != totals.section:
                _lower(state, number)
                break
    if uniform(totals) < tuning.CHANCE_TO_RETREAT:
        for place in range(totals.changes):
            edge = state.edges[state.log[place].edge]
            _retreat(state, edge.tail)
            _retreat(state, edge.head)


@inner
def _change_value(state: State) -> int:
    """Ask for more flow on a random edge at the sink, or for less. Return that edge."""
    totals = state.totals[0]
    sink = state.vertices[totals.sink]
    number = state.arcs[sink.first + below(totals, sink.end - sink.first)] >> 1
    edge = state.edges[number]
    now = state.flows[number] * edge.to_sink
    most = max(edge.most, -edge.least)
    amount = -now if uniform(totals) < tuning.CHANCE_OF_LESS_FLOW else most - now
    # The rest of the network may take only a part, and perhaps only a tiny one.
    if uniform(totals) < 0.5:
        amount = int(amount * uniform(totals)) + (amount > 0)
        if uniform(totals) < 0.5 and amount > 0:
            amount = min(amount, int(amount ** uniform(totals)))
    carry(state, number, (now + amount) * edge.to_sink)
    return int(number)


@inner
def _steer(totals: Record, stage: Stage) -> None:
    """Raise the reward for flow while the state is within the budget, and else lower it."""
    has_money = totals.cost <= totals.budget
    reward = totals.reward * stage.steering if has_money else totals.reward / stage.steering
    totals.reward = min(max(reward, totals.least_reward), tuning.ANY_PRICE)


@inner
def _move(state: State, detours: Detours, critical: Critical, stage: Stage) -> bool:
    """Try a change of the state, and tell whether it was accepted."""
    totals = state.totals[0]
    totals.moves += 1
    totals.work += tuning.WORK_OF_A_MOVE
    totals.changes = 0
    totals.allowance = -stage.temperature * math.log(uniform(totals))
    totals.hop = stage.temperature * tuning.HOP * uniform(totals) ** 3  # so mostly very small
    totals.horizon = tuning.HORIZON / uniform(totals)
    new_section(state)
    holds_value = False
    lead = 0  # the case in which the move is made
    if uniform(totals) < stage.chance_of_a_new_value:
        _steer(totals, stage)
        first = _change_value(state)
        chance_of_whole_routes = tuning.CHANCE_OF_WHOLE_NEW_ROUTES
    else:
        holds_value = stage.may_hold_value and uniform(totals) < tuning.CHANCE_OF_A_HELD_VALUE
        if holds_value:
            reward, value = hold_value(state)
        first = _draw_edge(state)
        lead = critical.last_defeat[first]
        state = in_case(state, critical, lead)
        set_failed(state, critical, lead, True)
        totals.sheds = critical.used[0] > 1 and uniform(totals) < stage.chance_of_shedding
        _ruin(state, first)
        chance_of_whole_routes = tuning.CHANCE_OF_WHOLE_ROUTES
    paid_first = uniform(totals) < totals.chance_of_paid_first
    leading = -1 if uniform(totals) < tuning.CHANCE_OF_DEFICITS_FIRST else 1
    valid = rebalance_ends(state, 0, leading, paid_first)
    totals.sheds = 0
    set_failed(state, critical, lead, False)
    valid = valid and totals.allowance >= 0 and totals.cost <= totals.most_cost
    if valid and len(detours.accepted):
        valid = survive_move(state, detours, uniform(totals) < chance_of_whole_routes)
    if valid and critical.used[0] > 1:
        valid = serve_others(state, critical, first, paid_first)
    allow_all_steps(state, state.edges[first])
    if holds_value:
        release_value(state, reward, value)
    if not valid:
        undo(state, 0)
    return bool(valid)


@inner
def _is_better(state: State, best: Snapshot) -> bool:
    """Tell whether the state carries more within the budget, or the same for less."""
    totals = state.totals[0]
    value = state.excess[totals.sink]
    if value == best.value[0]:
        return bool(totals.cost < best.cost[0])
    return bool(value > best.value[0] and totals.cost <= totals.budget)


@inner
def _mark_unsaved(state: State, number: int) -> None:
    totals = state.totals[0]
    edge = state.edges[number]
    if not edge.is_unsaved:
        edge.is_unsaved = 1
        state.unsaved[totals.unsaved] = number
        totals.unsaved += 1


@inner
def _save(state: State, best: Snapshot) -> None:
    """Copy the edges that have changed since the last copy, so that a move stays local."""
    totals = state.totals[0]
    for number in state.unsaved[: totals.unsaved]:
        edge = state.edges[number]
        best.flows[number] = state.flows[number]
        best.paid[number] = edge.paid
        edge.is_unsaved = 0
    totals.unsaved = 0
    best.cost[0] = totals.cost
    best.value[0] = state.excess[totals.sink]


@kernel
def anneal(
    state: State, detours: Detours, critical: Critical, best: Snapshot, stage: Stage
) -> None:
    """Make moves at one temperature, and keep the best state seen."""
    totals = state.totals[0]
    end = totals.work + stage.work
    while totals.work < end and not state.stop[0]:
        if _move(state, detours, critical, stage):
            for place in range(totals.changes):
                _mark_unsaved(state, state.log[place].edge)
            if _is_better(state, best):
                _save(state, best)


@kernel
def restart(
    state: State, detours: Detours, critical: Critical, start: Snapshot, is_first: bool
) -> bool:
    """Load `start`, complete it to a valid design at any price, and write that back to it.

    This also finds every detour afresh. For a design that `is_first`, whole routes fail where
    they can, so that it starts with second routes and not with many short detours. Returns False
    only if the solve is stopped, or the demand cannot be met.
    """
    totals = state.totals[0]
    for number in range(len(state.edges)):
        edge = state.edges[number]
        assign(state, number, start.flows[number], start.paid[number])
        set_ranges(state, edge)
        allow_all_steps(state, edge)
        _mark_unsaved(state, number)
    totals.allowance = math.inf
    totals.horizon = math.inf
    for vertex in range(len(state.vertices)):
        totals.changes = 0
        new_section(state)
        if state.excess[vertex] < 0 and not rebalance(state, vertex, False):
            return False
    for number in range(len(detours.accepted)):
        totals.changes = 0
        if not state.edges[number].outage:
            continue
        if not (is_first and survive(state, detours, number, True)):
            undo(state, 0)
            if not survive(state, detours, number, False):
                return False
        detours.accepted[number] ^= 1
    for case in range(1, critical.used[0]):
        if not serve_all(in_case(state, critical, case), critical, case):
            return False
    _save(state, start)
    return True
