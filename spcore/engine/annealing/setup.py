"""Lay a step network out as the annealer's state, with no flow yet."""

import numpy as np

from spcore.engine.annealing import tuning
from spcore.engine.annealing.critical import Critical
from spcore.engine.annealing.failures import LEG, WORD_BITS, Detours
from spcore.engine.annealing.state import (
    CHANGE,
    EDGE,
    TOTALS,
    VERTEX,
    Records,
    State,
    Steps,
    find_paid_ranges,
)
from spcore.engine.graphs.maxflow import NO_EDGE
from spcore.engine.kernels.arrays import NEVER, Ints
from spcore.engine.kernels.heap import empty_heap
from spcore.engine.model.question import Question
from spcore.engine.model.step_network import Arrays, StepNetwork


def state_of(question: Question, step_network: StepNetwork, stop: Ints) -> State:
    """Make a state in which every edge has its cheapest step. `moves.restart` makes it valid."""
    network = question.network
    arrays = step_network.arrays
    paid_lows, paid_highs = np.empty((2, len(arrays.costs)), np.int64)
    steps = Steps(arrays.costs, arrays.lows, arrays.highs, paid_lows, paid_highs)
    find_paid_ranges(arrays.first_step, steps, np.empty_like(arrays.costs))
    edges = _edges_of(arrays, step_network.sink)
    edges["outage"] = network.most_lost[step_network.origins]

    totals = np.zeros(1, TOTALS)
    totals["cost"] = step_network.fixed_cost + arrays.costs[edges["paid"]].sum()
    totals["budget"] = totals["most_cost"] = NEVER
    totals["source"] = step_network.source
    totals["sink"] = step_network.sink
    totals["keeps_spares"] = question.has_several_flows
    totals["keeps_excess"] = question.may_leave_supply
    totals["noise"] = 1
    totals["seed"] = tuning.SEED
    totals["chance_of_paid_first"] = (
        tuning.CHANCE_OF_PAID_FIRST
        if network.unit_costs is None
        else tuning.CHANCE_OF_PAID_FIRST_AT_UNIT_COSTS
    )

    starts = np.column_stack((arrays.tails, arrays.heads)).ravel()  # the vertex that an arc leaves
    log = np.zeros(tuning.LOG_ENTRIES_PER_EDGE * len(edges), CHANGE)
    return State(
        flows=np.zeros(len(edges), np.int64),
        excess=-step_network.needs[question.peak],
        edges=edges.view(np.recarray),
        vertices=_vertices_of(len(arrays.needs), starts).view(np.recarray),
        arcs=starts.argsort(kind="stable"),
        steps=steps,
        log=log.view(np.recarray),
        heap=empty_heap(len(starts) + 1, np.float64),
        queue=np.empty(len(arrays.needs), np.int64),
        unsaved=np.empty(len(edges), np.int64),
        totals=totals.view(np.recarray),
        stop=stop,
    )


def _edges_of(arrays: Arrays, sink: int) -> Records:
    edges = np.zeros(len(arrays.tails), EDGE)
    edges["tail"] = arrays.tails
    edges["head"] = arrays.heads
    edges["first"] = arrays.first_step[:-1]
    edges["last"] = arrays.first_step[1:] - 1
    owner = np.arange(len(edges)).repeat(np.diff(arrays.first_step))
    # Sorted by edge and then by cost, an edge's cheapest step stands where its first one did.
    edges["cheapest"] = edges["paid"] = np.lexsort((arrays.costs, owner))[edges["first"]]
    edges["unit_cost_along"] = arrays.unit_costs[:, 0]
    edges["unit_cost_against"] = arrays.unit_costs[:, 1]
    edges["is_chain"] = arrays.loads != 0
    edges["to_sink"] = (arrays.heads == sink).astype(np.int64) - (arrays.tails == sink)
    return edges


def _vertices_of(count: int, starts: Ints) -> Records:
    vertices = np.zeros(count, VERTEX)
    degree = np.bincount(starts, minlength=len(vertices))
    vertices["end"] = degree.cumsum()
    vertices["first"] = vertices["end"] - degree
    return vertices


def detours_of(state: State, is_wanted: bool) -> Detours:
    """Make room for the detours of the flow that the state holds, if edges can fail."""
    edges = len(state.edges) if is_wanted and state.totals[0].keeps_spares else 0
    words = min(-(-edges // WORD_BITS), tuning.MOST_MASK_WORDS)
    room = min(edges, tuning.MOST_LEGS // max(2 * edges, 1) + 1)
    return Detours(
        accepted=2 * np.arange(edges),
        lengths=np.zeros(2 * edges, np.int64),
        legs=np.zeros((2 * edges, room), LEG).view(np.recarray),
        masks=np.zeros((2 * edges, words), np.int64),
        tried=np.zeros(edges, np.int64),
        touched=np.zeros(words, np.int64),
    )


def first_case(state: State, step_network: StepNetwork, scenario: int) -> Critical:
    """List the state's own flow, which is for a `scenario`, as the only critical case."""
    edges = len(state.edges)
    return Critical(
        needs=step_network.needs,
        used=np.ones(1, np.int64),
        last_defeat=np.zeros(edges, np.int64),
        fallen=np.zeros(edges, np.int64),
        scenarios=np.full(1, scenario),
        failures=np.full(1, NO_EDGE),
        displaced=np.zeros(1, np.int64),
        tried=np.zeros(1, np.int64),
        starts=np.zeros(1, np.int64),
        flows=state.flows[None],
        excess=state.excess[None],
    )


def with_more_room(state: State, critical: Critical) -> tuple[State, Critical]:
    """Make room for twice as many critical cases."""
    critical = critical._replace(
        scenarios=np.tile(critical.scenarios, 2),
        failures=np.tile(critical.failures, 2),
        displaced=np.tile(critical.displaced, 2),
        tried=np.tile(critical.tried, 2),
        starts=np.tile(critical.starts, 2),
        flows=np.tile(critical.flows, (2, 1)),
        excess=np.tile(critical.excess, (2, 1)),
    )
    entries = len(state.log) + critical.flows.size // tuning.EDGES_PER_LOG_ENTRY_OF_A_CASE
    log = np.zeros(entries, CHANGE).view(np.recarray)
    return state._replace(flows=critical.flows[0], excess=critical.excess[0], log=log), critical
