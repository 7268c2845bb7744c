"""The diagram against every cut, and passes so narrow that they must merge against brute force."""

import itertools
import math
from collections import Counter
from random import Random

import networkx as nx
import numpy as np
import pytest

from spcore.engine.augmenting.relaxation import prices_of
from spcore.engine.frontiers.merged_network import MergedNetwork
from spcore.engine.kernels.arrays import LARGEST
from spcore.engine.kernels.jit import STOPPED, TOO_HARD
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.model.flows import Reduced
from spcore.engine.tables.diagram import BACKWARD, CUT, FAILED, FORWARD, UNCUT, Layout
from spcore.engine.tables.layers import MERGED, Rows
from spcore.engine.tables.passes import (
    ARRIVED,
    DIED_OUT,
    Allocator,
    Course,
    Pass,
    Settings,
    first_rivals,
)
from tests.engine.small import KINDS, all_designs, network_of, worst_flow

every_kind = pytest.mark.parametrize("kind", KINDS)
PARENTS = Rows._fields.index("parents")
GO_ON = np.zeros(1, np.int64)


def courses(kind, count, top=9):
    """Yield small networks with a demand, their merged networks, and a course over each."""
    for seed in range(count):
        rng = Random(seed)
        G = nx.complete_graph(5)
        G.remove_edge(0, 1)
        network = network_of(rng, G, (0, 1), top, endless=rng.choice([0, 0, 0.2]), **KINDS[kind])
        if most := Reduced(network).max_flow:
            demand = rng.choice([most, rng.randint(1, most)])
            merged = MergedNetwork(Reduced(network), demand, demand, Monitor())
            prices = prices_of(merged, demand, Monitor(), intact=True)
            layout = Layout(merged.network, merged.graph, demand)
            order = layout.find_order()
            diagram = layout.diagram_of(order, prices)
            yield rng, network, merged.network, Course(layout.terms, *diagram)


def shortest_path(course, levels):
    terms, diagram = course.terms, course.diagram
    lengths = dict.fromkeys(range(diagram.entries_at[1]), 0)
    for step, edge in enumerate(diagram.edges):
        level, before, lengths = levels[edge], lengths, {}
        counted = {UNCUT: 0, CUT: terms.levels.capacities[level], FAILED: terms.surviving[level]}
        for move in range(*diagram.moves_at[step : step + 2]):
            origin, target = diagram.origins[:, move]
            length = before.get(origin, math.inf) + counted[diagram.kinds[move]]
            lengths[target] = min(lengths.get(target, math.inf), length)
    return min(lengths.values(), default=math.inf)


@every_kind
def test_a_design_is_valid_just_if_every_path_has_the_demand(kind):
    verdicts = Counter()
    for rng, _, network, course in courses(kind, 60):
        spans, demand = list(itertools.pairwise(network.first_level)), course.terms.demand
        for draws in (1, 2, 5) * 4:
            levels = [max(rng.randrange(*span) for _ in range(draws)) for span in spans]
            valid = worst_flow(network, network.capacities[levels]) >= demand
            assert (shortest_path(course, levels) >= demand) == valid
            verdicts[bool(valid)] += 1
    assert min(verdicts[True], verdicts[False]) > 50


def run(course, settings, rivals, ceiling, effort=LARGEST):
    room = Allocator(course, 10**7).room_for(settings.width)
    room.store.by_row[PARENTS][:] = 0
    made = Pass(course, settings, rivals, room)
    while (ending := made.advance(ceiling, effort, GO_ON)) == TOO_HARD:
        pass
    assert ending in (ARRIVED, DIED_OUT)
    return made, made.cheapest_design() if ending == ARRIVED else None


@every_kind
@pytest.mark.parametrize("top", [9, 10**15])
def test_narrow_passes_bracket_the_optimum_and_wide_ones_meet_it(kind, top):
    seen = Counter()
    for rng, network, merged, course in courses(kind, 60, top):
        costs, capacities = all_designs(network)
        optimum = costs[worst_flow(network, capacities) >= course.terms.demand].min()
        ceiling = rng.choice([LARGEST, int(optimum), int(optimum) + top])
        rivals, direction = first_rivals(course.diagram), FORWARD
        for width in (1, 1, 2, 2, 3, 1000):
            for relaxed in (False, True):
                made, plan = run(course, Settings(direction, relaxed, width), rivals, ceiling)
                assert made.progress.bound <= optimum
                if plan:
                    assert plan.cost == merged.costs[plan.levels].sum() <= ceiling
                    assert worst_flow(merged, merged.capacities[plan.levels]) >= plan.flow
                seen[relaxed, "merged"] += (made.room.store.by_row[PARENTS] == MERGED).any()
                seen[relaxed, "short"] += made.progress.bound < optimum
            rivals, direction = made.room.store, BACKWARD if direction == FORWARD else FORWARD
        assert plan.cost == made.progress.bound == optimum
        below, plan = run(course, Settings(direction, True, 1000), rivals, int(optimum) - 1)
        assert plan is None
        assert below.progress.bound >= optimum
    assert min(seen[True, "merged"], seen[True, "short"], seen[False, "short"]) > 5
    assert not seen[False, "merged"]


def test_a_pass_that_pauses_at_every_step_ends_the_same():
    for *_, course in courses("one-way outages", 20):
        settings, rivals = Settings(FORWARD, True, 2), first_rivals(course.diagram)
        whole, paused = (run(course, settings, rivals, LARGEST, n)[0] for n in (LARGEST, 1))
        assert paused.progress == whole.progress


def test_a_pass_heeds_the_monitor_and_the_memory():
    *_, course = next(courses("plain", 9))
    room = Allocator(course, 10**7).room_for(4)
    made = Pass(course, Settings(FORWARD, True, 4), first_rivals(course.diagram), room)
    assert made.advance(LARGEST, LARGEST, GO_ON + 1) == STOPPED
    assert Allocator(course, 100).room_for(4) is None
