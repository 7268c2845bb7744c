"""The tables alone on many scenarios, against brute force that tries every design and every cut."""

from random import Random

import networkx as nx
import numpy as np
import pytest

from spcore.engine.kernels.monitor import Monitor
from spcore.engine.model.method import ENDLESS
from spcore.engine.model.question import Question
from spcore.engine.model.scenarios import Scenarios
from spcore.engine.model.search import CostSearch
from spcore.engine.tables import closing
from spcore.engine.tables.scenarios import ScenarioTables
from tests.engine.small import KINDS, after_failure, all_designs, network_of
from tests.networks import meshed


def random_question(rng, top, **kind):
    """A mesh with a loop, some infinite capacities, and a supply that no link reaches."""
    G = nx.MultiGraph(meshed(rng, 4, 6))
    G.add_edge(0, 0)
    G.add_nodes_from(range(4, 7))
    network = network_of(rng, G, (5, 6), top, endless=rng.choice([0, 0.2]), **kind)
    amounts = [0, 1, top // 4, top // 2, -top // 2, -top]
    needs = np.array([[*rng.choices(amounts, k=4), -1, 0, 0] for _ in range(6)])
    return Question(network, needs)


def served(question, capacities):
    """Return (designs, scenarios): whether no set of vertices lacks anything, after any failure."""
    network = question.network
    sets = (np.arange(2**5)[:, None] >> np.arange(network.vertices) & 1).astype(bool)
    tails, heads = sets[:, network.tails], sets[:, network.heads]
    two_way = True if network.one_way is None else ~network.one_way
    enters = (heads & ~tails) | (tails & ~heads & two_way)
    left = (after_failure(network, capacities, edge) for edge in range(len(network.tails)))
    least = np.min([each @ enters.T for each in (capacities, *left)], axis=0)
    return (least[:, None] >= question.needs @ sets.T).all(axis=2)


@pytest.mark.parametrize("top", [9, 10**15])
@pytest.mark.parametrize("kind", KINDS)
def test_every_bound_is_true_and_the_last_design_is_the_cheapest(monkeypatch, kind, top):
    monkeypatch.setattr(closing, "FIRST_WIDTH", 1)
    monkeypatch.setattr(closing, "_LEAST_WIDTH", 1)
    held = []
    for seed in range(60):
        question = random_question(Random(seed), top, **KINDS[kind])
        costs, capacities = all_designs(question.network)
        serves = served(question, capacities)
        possible = serves.any(axis=0)
        if possible.sum() < 2 or not question.needs[possible].clip(0).any():
            continue
        question = question._replace(needs=question.needs[possible])
        least = costs[serves[:, possible].all(axis=1)].min()
        search = CostSearch(question.demand)
        tables = ScenarioTables(Scenarios(question), search, Monitor())
        while not search.done:
            assert tables.run(ENDLESS) is not None
            assert search.bound <= least, seed
        assert search.best.cost == least, seed
        assert served(question, question.network.capacities_of(search.best.levels)[None]).all()
        held.append(len(tables.held))
    assert len(held) > 10 and max(held) > 1
