"""What a plan fails, against a look at every set of vertices."""

import itertools
from random import Random

import numpy as np
import pytest

from spcore.engine.model.question import Question
from tests.engine.small import KINDS, after_failure, ladder_or_mesh, some_levels


def shortages(network, capacities, needs):
    """Return every set of vertices, and how much more it needs than can enter it."""
    sets = np.array(list(itertools.product((False, True), repeat=network.vertices)))
    tails, heads = sets[:, network.tails], sets[:, network.heads]
    two_way = True if network.one_way is None else ~network.one_way
    return sets, sets @ needs - ((heads & ~tails) | (tails & ~heads & two_way)) @ capacities


@pytest.mark.parametrize("kind", KINDS)
def test_each_shortfall_has_its_amount_and_its_cuts(kind):
    outcomes = set()
    for seed in range(60):
        rng = Random(seed)
        network = ladder_or_mesh(rng, endless=rng.choice([0, 0.3]), **KINDS[kind])
        capacities = network.capacities_of(some_levels(rng, network))
        needs = np.array([rng.choices([0, 0, 1, 4, -3, -9], k=network.vertices) for _ in range(2)])
        found = list(Question(network, needs).shortfalls(capacities))
        assert found == sorted(found, key=lambda s: (s.scenario, -s.short))
        by_case = {shortfall[:2]: shortfall for shortfall in found}
        for scenario, edge in itertools.product(range(2), [None, *range(len(capacities))]):
            left = capacities if edge is None else after_failure(network, capacities, edge)
            sets, short = shortages(network, left, needs[scenario])
            if edge is None:
                known, when_intact = 0, short.max()
            else:
                known = when_intact
            shortfall = by_case.get((scenario, edge))
            outcomes.add(shortfall is None)
            assert (shortfall is not None) == (short.max() > known)
            if shortfall:
                worst = sets[short == short.max()]
                assert shortfall.short == short.max()
                assert (shortfall.starved == worst.all(axis=0)).all()
                assert (shortfall.cut_off == worst.any(axis=0)).all()
    assert outcomes == {False, True}


@pytest.mark.parametrize("kind", KINDS)
def test_spreading_the_terminals_leaves_every_design_as_short_as_it_was(kind):
    spread_sinks = spread_sources = 0
    for seed in range(150):
        rng = Random(seed)
        network = ladder_or_mesh(rng, endless=rng.choice([0, 0.2]), **KINDS[kind])
        at_sink = (network.tails == network.sink) | (network.heads == network.sink)
        at_source = (network.tails == network.source) | (network.heads == network.source)
        is_given = at_sink | (at_source & (rng.random() < 0.7))
        network.costs[is_given[network.edge_of_level]] = 0
        if network.can_fail is not None:
            network.can_fail[is_given] &= rng.random() < 0.2
        entering = network.entering(np.arange(network.vertices) == network.sink)
        all_of_it = min(int(network.capacities_of(slice(None)) @ entering), network.unlimited - 1)
        question = Question.of_demand(network, rng.choice([all_of_it, rng.randint(1, 9)]))
        spread = question.with_terminals_spread()
        levels = network.with_free_levels(some_levels(rng, network))
        assert worst_shortage(question, levels) == worst_shortage(spread, levels), seed
        spread_sinks += spread.needs[0, network.sink] < question.demand
        spread_sources += spread.may_leave_supply
    assert spread_sinks > 10 and spread_sources > 10


def worst_shortage(question, levels):
    network = question.network
    capacities = network.capacities_of(levels)
    left = [after_failure(network, capacities, edge) for edge in range(len(capacities))]
    return max(shortages(network, each, question.needs[0])[1].max() for each in [capacities, *left])
