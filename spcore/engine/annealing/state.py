"""The annealer's state: a flow on a step network, with a log from which to undo changes.

Between moves every vertex gets what it needs. Within a move some have an *excess* or a *deficit*,
and the move ends by routing an excess to each deficit. Notebook 12 builds a small annealer of this
kind.

Each edge has a *paid* step. With one flow, that is the step in which the edge's flow lies. With
failures or scenarios it may be a dearer one, whose spare capacity another flow needs.

Each edge also has three ranges of flow, which are those of its steps less any capacity that has
failed. `least` to `most` is what it may carry at any price. `paid_low` to `paid_high` is what it
can carry at no more than it pays now. `low` to `high` is where its paid step stays the same.

Edges and vertices are records, so that all that a search reads of one lies together in memory.
"""

from typing import Any, NamedTuple

import numpy as np

from spcore.engine.kernels.arrays import Ints
from spcore.engine.kernels.bisection import first_at_least
from spcore.engine.kernels.heap import Heap
from spcore.engine.kernels.jit import inner, kernel

Record = Any  # one row of a record array, with the fields below as attributes
Records = Any  # a `numpy.recarray`

EDGE = np.dtype(
    [
        ("tail", np.int64),
        ("head", np.int64),
        ("least", np.int64),  # the range that the flow may not leave
        ("most", np.int64),
        ("low", np.int64),  # the range in which the paid step stays as it is
        ("high", np.int64),
        ("paid_low", np.int64),  # the range in which no dearer step is needed
        ("paid_high", np.int64),
        ("unit_cost_along", np.int64),
        ("unit_cost_against", np.int64),
        ("to_sink", np.int64),  # 1 if the edge points to the sink, -1 if from it, and else 0
        ("paid", np.int64),  # the step that is paid for
        ("first", np.int64),  # the edge's first step
        ("last", np.int64),  # its last step
        ("cheapest", np.int64),  # its cheapest step
        ("is_chain", np.int64),  # 1 if it has loads, so that its cost may rise and fall often
        ("outage", np.int64),  # the capacity that its failure takes
        ("lost", np.int64),  # the outage while its failure is being tried, and else 0
        ("is_unsaved", np.int64),  # 1 if it may differ from the best state's copy
        ("logged_in", np.int64),  # the last section of the log that holds it
    ]
)
VERTEX = np.dtype(
    [
        ("first", np.int64),  # its arcs are State.arcs[first:end]
        ("end", np.int64),
        ("seen_in", np.int64),  # the last search that reached it
        ("settled_in", np.int64),  # the last search that found its distance
        ("via", np.int64),  # the arc by which that search reached it
        ("distance", np.float64),
    ]
)
#: What an edge was like before a change.
CHANGE = np.dtype([("edge", np.int64), ("flow", np.int64), ("paid", np.int64)])
TOTALS = np.dtype(
    [
        ("cost", np.int64),  # of all paid steps, and of the flow
        ("allowance", np.float64),  # how much more this move may spend and still be accepted
        ("reward", np.float64),  # under a budget, what a unit of flow is worth; else 0
        ("least_reward", np.float64),  # the reward is never steered below this
        ("hop", np.float64),  # a small charge for each arc of a path, which keeps paths short
        ("noise", np.float64),  # 1, or 0 while paths are to be the cheapest and flows unsplit
        ("chance_of_paid_first", np.float64),  # that a move tries paid capacity before it buys
        ("horizon", np.float64),  # the most vertices that a search may look at
        ("budget", np.int64),  # the most that a design may cost
        ("most_cost", np.int64),  # the budget, plus what a state may pass it by for a while
        ("source", np.int64),
        ("sink", np.int64),
        ("keeps_spares", np.int64),  # 1 if the design must carry several flows
        ("keeps_excess", np.int64),  # 1 if an excess may stay, as supply that was not used
        ("sheds", np.int64),  # 1 while the flow in hand leads a move, among several
        ("changes", np.int64),  # the length of the log
        ("unsaved", np.int64),  # how many edges are unsaved
        ("section", np.int64),  # the number of the log's last section
        ("search", np.int64),  # the number of the last search for a path
        ("seed", np.int64),  # the state of the random numbers
        ("work", np.int64),  # arcs looked at, and the like
        ("moves", np.int64),  # how many have been tried
    ]
)


class Steps(NamedTuple):
    """The steps of all edges. Each array is (steps,)."""

    costs: Ints
    lows: Ints  # the least flow of the step
    highs: Ints  # the greatest
    paid_lows: Ints  # how far down the flow can go without reaching a dearer step
    paid_highs: Ints  # how far up


class State(NamedTuple):
    """All that the kernels work on."""

    flows: Ints  # (edges,) what enters at each tail
    excess: Ints  # (vertices,) inflow less need; a deficit is negative
    edges: Records  # (edges,) of EDGE
    vertices: Records  # (vertices,) of VERTEX
    arcs: Ints  # (2 * edges,) by vertex: 2e leaves the tail of edge e, and 2e + 1 its head
    steps: Steps
    log: Records  # (room,) of CHANGE, in sections, each of which holds an edge at most once
    heap: Heap  # for searches by price, with room for every arc
    queue: Ints  # (vertices,) for breadth-first searches
    unsaved: Ints  # (edges,) the first `totals.unsaved` may differ from the best state's copy
    totals: Records  # (1,) of TOTALS
    stop: Ints  # (1,) not 0 when the solve must end


# Park and Miller's generator, whose products fit in 64 bits.
_MULTIPLIER = 48_271
_MODULUS = 2**31 - 1


@inner
def uniform(totals: Record) -> float:
    """Draw a number between 0 and 1, which is neither."""
    totals.seed = totals.seed * _MULTIPLIER % _MODULUS
    return float(totals.seed * (1 / _MODULUS))


@inner
def below(totals: Record, count: int) -> int:
    """Draw a whole number from 0 up to `count`, which is left out."""
    return int(uniform(totals) * count)


@kernel
def find_paid_ranges(first_step: Ints, steps: Steps, farthest: Ints) -> None:
    """Fill in each step's `paid_lows` and `paid_highs`.

    `farthest` (steps,) is working room. It holds how far each step can go before a dearer one.
    """
    for edge in range(len(first_step) - 1):
        first = first_step[edge]
        last = first_step[edge + 1] - 1
        # What a neighbour that is no dearer can reach, this step can too.
        for step in range(first, last + 1):
            far = step
            while far > first and steps.costs[far - 1] <= steps.costs[step]:
                far = farthest[far - 1]
            farthest[step] = far
            steps.paid_lows[step] = steps.lows[far]
        for step in range(last, first - 1, -1):
            far = step
            while far < last and steps.costs[far + 1] <= steps.costs[step]:
                far = farthest[far + 1]
            farthest[step] = far
            steps.paid_highs[step] = steps.highs[far]


@inner
def step_for(highs: Ints, edge: Record, flow: int) -> int:
    """Find the step that an edge needs for a flow. A failed edge needs its outage on top."""
    if edge.lost:
        flow += edge.lost * np.sign(flow)
    return first_at_least(highs, edge.first, edge.last, flow)


@inner
def flow_cost(edge: Record, flow: int) -> int:
    """Return what an edge's unit costs come to."""
    return int(flow * edge.unit_cost_along if flow > 0 else -flow * edge.unit_cost_against)


@inner
def _after_loss(edge: Record, flow: int) -> int:
    """Bring a limit on the flow nearer to 0, by the capacity that the edge has lost."""
    return int(flow - min(max(flow, -edge.lost), edge.lost))


@inner
def paid_range(steps: Steps, edge: Record, step: int) -> tuple[int, int]:
    """Return the least and the greatest flow that an edge can carry for the price of a step."""
    return _after_loss(edge, steps.paid_lows[step]), _after_loss(edge, steps.paid_highs[step])


@inner
def set_ranges(state: State, edge: Record) -> None:
    """Bring an edge's ranges of flow into line with its paid step and its lost capacity."""
    steps = state.steps
    edge.paid_low, edge.paid_high = paid_range(steps, edge, edge.paid)
    if state.totals[0].keeps_spares:
        edge.low = edge.paid_low
        edge.high = edge.paid_high
    else:
        edge.low = steps.lows[edge.paid]
        edge.high = steps.highs[edge.paid]


@inner
def allow_all_steps(state: State, edge: Record) -> None:
    """Let an edge's flow take any value that one of its steps can carry."""
    edge.least = _after_loss(edge, state.steps.lows[edge.first])
    edge.most = _after_loss(edge, state.steps.highs[edge.last])


@inner
def assign(state: State, number: int, flow: int, paid: int) -> None:
    """Give an edge a flow and a paid step, and keep all sums true. Nothing is logged."""
    totals = state.totals[0]
    edge = state.edges[number]
    change = flow - state.flows[number]
    price = state.steps.costs[paid] - state.steps.costs[edge.paid]
    price += flow_cost(edge, flow) - flow_cost(edge, state.flows[number])
    totals.cost += price
    # The move pays the price out of its allowance, and earns the reward for flow into the sink.
    totals.allowance += totals.reward * (change * edge.to_sink) - price
    totals.work += 1
    state.excess[edge.tail] -= change
    state.excess[edge.head] += change
    state.flows[number] = flow
    if paid != edge.paid:
        edge.paid = paid
        set_ranges(state, edge)


@inner
def change_edge(state: State, number: int, flow: int, paid: int) -> None:
    """As `assign`, but so that it can be undone."""
    totals = state.totals[0]
    edge = state.edges[number]
    if edge.logged_in != totals.section:
        edge.logged_in = totals.section
        entry = state.log[totals.changes]
        entry.edge = number
        entry.flow = state.flows[number]
        entry.paid = edge.paid
        totals.changes += 1
    assign(state, number, flow, paid)


@inner
def step_after(state: State, edge: Record, old: int, new: int) -> int:
    """Return the step that an edge pays for once its flow has changed.

    A flow that leads a move *sheds* a step that it needed, and no longer does. Otherwise a move
    would pay for a new route and get nothing back for the old.
    """
    costs, highs = state.steps.costs, state.steps.highs
    if not edge.low <= new <= edge.high:
        return step_for(highs, edge, new)
    may_fall = state.totals[0].sheds and edge.paid != edge.cheapest and abs(new) < abs(old)
    if may_fall and costs[step_for(highs, edge, old)] == costs[edge.paid]:
        return step_for(highs, edge, new)
    return int(edge.paid)


@inner
def carry(state: State, number: int, flow: int) -> None:
    """Change an edge's flow, and pay for the step that it then needs."""
    paid = step_after(state, state.edges[number], state.flows[number], flow)
    change_edge(state, number, flow, paid)


@inner
def new_section(state: State) -> bool:
    """Start a section of the log, which can be undone alone. Tell whether there is room for it."""
    totals = state.totals[0]
    totals.section += 1
    return bool(totals.changes + len(state.edges) <= len(state.log))


@inner
def undo(state: State, length: int) -> None:
    """Take back changes, latest first, until the log has this length."""
    totals = state.totals[0]
    while totals.changes > length:
        totals.changes -= 1
        entry = state.log[totals.changes]
        assign(state, entry.edge, entry.flow, entry.paid)
