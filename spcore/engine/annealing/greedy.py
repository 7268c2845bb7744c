"""A first design for a budget: serve the sinks one by one, best bargain first, while money lasts.

Random moves would take long to find the few sinks that lie next to the design so far. So the sinks
are first put in the order in which Prim's algorithm reaches them from the source, judging each by
its price for a unit of flow. A *sink* here is one of the user's: a vertex with an edge to the one
sink of the engine's network.

Where no sink can be served in full, that spends nothing. The money then goes on the most flow that
cheapest paths can bring, which is found by bisection.
"""

import math

import numpy as np

from spcore.engine.annealing import tuning
from spcore.engine.annealing.failures import Detours, survive_move
from spcore.engine.annealing.routing import along, far_end, hold_value, rebalance, release_value
from spcore.engine.annealing.state import State, carry, new_section, step_for, undo
from spcore.engine.kernels.arrays import Floats, Ints
from spcore.engine.kernels.heap import heap_pop, heap_push
from spcore.engine.kernels.jit import kernel


def sink_edges_in_order(state: State) -> Ints:
    """List the edges at the sink, best bargain first. The state must be valid, with no flow."""
    edges = np.asarray(state.edges)
    at_sink = np.flatnonzero(edges["to_sink"])
    sink_edges = edges[at_sink]
    points_in = sink_edges["to_sink"] > 0
    served = np.where(points_in, sink_edges["tail"], sink_edges["head"])
    full_step = np.where(points_in, sink_edges["last"], sink_edges["first"])
    amounts = np.maximum(sink_edges["most"], -sink_edges["least"])
    vertices = len(state.vertices)
    loads = np.bincount(served, amounts, vertices).astype(np.float64)
    prices = np.bincount(served, state.steps.costs[full_step], vertices).astype(np.float64)
    turns = np.full(vertices, vertices)
    if len(at_sink):
        _reach_greedily(state, loads, prices, float(amounts.mean()), turns)
    return at_sink[turns[served].argsort(kind="stable")]


@kernel
def _reach_greedily(state: State, loads: Floats, prices: Floats, usual: float, turns: Ints) -> None:
    """Write the turn in which each vertex is reached.

    `loads` and `prices` (vertices,) are what each vertex's own edges to the sink carry and cost
    when full. A vertex counts as having the `usual` load at least, since it may lead on to others.
    Its `distance` is the cost of the way to it from the last vertex that has a load.
    """
    totals = state.totals[0]
    heap = state.heap
    totals.search += 1
    state.vertices[totals.sink].settled_in = totals.search
    state.vertices[totals.source].distance = 0.0
    size = heap_push(heap, 0, 0.0, totals.source)
    turn = 0
    while size:
        number = heap.items[0]
        size = heap_pop(heap, size)
        vertex = state.vertices[number]
        if vertex.settled_in == totals.search:
            continue
        vertex.settled_in = totals.search
        turns[number] = turn
        turn += 1
        unpaid = 0.0 if loads[number] else vertex.distance  # a sink pays for the way to itself
        for place in range(vertex.first, vertex.end):
            arc = state.arcs[place]
            edge = state.edges[arc >> 1]
            onward = far_end(edge, arc)
            other = state.vertices[onward]
            flow = along(arc, 1)
            if other.settled_in == totals.search or not edge.least <= flow <= edge.most:
                continue
            distance = unpaid + state.steps.costs[step_for(state.steps.highs, edge, flow)]
            if other.seen_in != totals.search or distance < other.distance:
                other.seen_in = totals.search
                other.distance = distance
                unit_price = (distance + prices[onward]) / max(loads[onward], usual)
                size = heap_push(heap, size, unit_price, onward)


@kernel
def serve_in_order(state: State, detours: Detours, sink_edges: Ints) -> None:
    """Fill the edges at the sink in turn, until the budget has refused too many of them."""
    totals = state.totals[0]
    reward = totals.reward
    most_cost = totals.most_cost
    totals.reward = tuning.ANY_PRICE
    totals.most_cost = totals.budget
    totals.horizon = math.inf
    refusals = 0
    for number in sink_edges:
        edge = state.edges[number]
        full = edge.most if edge.to_sink > 0 else edge.least
        if state.flows[number] == full:
            continue
        if refusals == tuning.MOST_REFUSALS or state.stop[0]:
            break
        totals.allowance = math.inf
        totals.changes = 0
        new_section(state)
        carry(state, number, full)
        served = edge.tail if edge.to_sink > 0 else edge.head
        is_valid = rebalance(state, served, False) and totals.cost <= totals.budget
        if not is_valid or (totals.keeps_spares and not survive_move(state, detours, False)):
            undo(state, 0)
            refusals += 1
    totals.reward = reward
    totals.most_cost = most_cost


@kernel
def add_flow(state: State, detours: Detours, amount: int) -> bool:
    """Send an amount more along cheapest paths, and tell whether the budget allows that."""
    totals = state.totals[0]
    totals.allowance = totals.budget - totals.cost
    totals.changes = 0
    new_section(state)
    reward, value = hold_value(state)
    state.excess[totals.source] += amount
    state.excess[totals.sink] -= amount
    hop = totals.hop
    totals.hop = totals.noise = 0.0
    is_valid = rebalance(state, totals.sink, False) and totals.allowance >= 0
    release_value(state, reward, value + amount)
    if is_valid and totals.keeps_spares:
        is_valid = survive_move(state, detours, True)
    totals.hop = hop
    totals.noise = 1.0
    return bool(is_valid and totals.cost <= totals.budget)
