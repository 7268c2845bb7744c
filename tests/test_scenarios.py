"""One design for many scenarios, against brute force that tries every design and every cut."""

import itertools
import math
import os
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from random import Random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import spcore
from spcore import Infeasible, InvalidInput, min_cost_design
from spcore.engine.annealing import checking as annealing
from spcore.engine.annealing import tuning
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.milp import separation, solver, tightening
from spcore.engine.tables import closing
from spcore.engine.tables.scenarios import ScenarioTables
from tests.networks import meshed

# Six kinds of this many cases each.
SEEDS = range(int(os.environ.get("SPCORE_TEST_SEEDS", 350)))
KINDS = {
    "plain": {},
    "one-way": {"directed": True},
    "failures": {"failures": 1},
    "one-way failures": {"directed": True, "failures": 1},
    "outages": {"failures": 1, "outage": "loss"},
    "long numbers": {"unit": 10**12},
}


def random_question(rng, directed=False, unit=1, **options):
    """A small mesh with levels and free capacity, and two to five scenarios."""

    def amount(low, high):
        return rng.randint(low, high) * unit + rng.randint(0, unit > 1)

    G = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for ends in meshed(rng, rng.randint(4, 5), rng.randint(6, 7)).edges():
        levels = [(amount(0, 9), amount(2, 12)) for _ in range(rng.randint(1, 2))]
        two_way = {"two_way": rng.random() < 0.6} if directed else {}
        G.add_edge(*rng.sample(ends, 2), levels=levels, loss=amount(0, 9), **two_way)
    rows = [f"hour {row}" for row in range(rng.randint(2, 5))]
    most = 2 if options else 4
    supply = pd.DataFrame({v: [amount(2, 12) for _ in rows] for v in rng.sample(list(G), 2)}, rows)
    demand = pd.DataFrame(
        {v: [amount(0, most) for _ in rows] for v in rng.sample(list(G), 3)}, rows
    )
    return G, supply, demand, options


def unmet(G, capacities, supply, demand, failures=0, outage=None):
    """Return (designs, scenarios): the most that any set of nodes lacks, by Gale's condition."""
    nodes = list(G)
    sets = np.array(list(itertools.product((0, 1), repeat=len(nodes))))
    needs = demand.reindex(columns=nodes, fill_value=0) - supply.reindex(
        columns=nodes, fill_value=0
    )
    enters, outages = [], []
    for u, v, data in G.edges(data=True):
        gain = sets[:, nodes.index(v)] - sets[:, nodes.index(u)]
        enters.append(gain != 0 if data.get("two_way", not G.is_directed()) else gain > 0)
        outages.append(data[outage] if outage else 10**18 * failures)
    enters = np.array(enters)
    carried = capacities @ enters
    carried -= (np.minimum(capacities, outages)[:, :, None] * enters).max(axis=1)
    return (needs.to_numpy() @ sets.T - carried[:, None]).max(axis=2)


def all_designs(G):
    offers = [[(0, 0), *levels] for *_, levels in G.edges(data="levels")]
    designs = np.array(list(itertools.product(*offers)))
    return designs[:, :, 0].sum(axis=1), designs[:, :, 1]


def hold_to_its_word(design, G, supply, demand, options):
    """The listed edges serve every scenario, and each paid one is needed where it says."""
    edges = list(G.edges)
    capacities = np.zeros((1, len(edges)), np.int64)
    for bought in design.purchases():
        capacities[0, edges.index(bought.edge)] = bought.capacity
    assert not unmet(G, capacities, supply, demand, **options).any()
    assert design.cost == sum(bought.cost for bought in design.purchases())
    needed_in = design._columns["needed_in"]
    for bought, label in zip(design.purchases(), needed_in, strict=True):
        assert (label is None) == (bought.cost == 0)
        if bought.cost:
            cheaper = [size for cost, size in G.edges[bought.edge]["levels"] if cost < bought.cost]
            smaller = capacities.copy()
            smaller[0, edges.index(bought.edge)] = max(cheaper, default=0)
            assert unmet(G, smaller, supply, demand, **options)[0, demand.index.get_loc(label)]
    assert sorted(design.binding) == sorted(set(needed_in) - {None})
    if design.binding:
        assert design.served == demand.loc[design.binding[0]].to_dict()


@pytest.fixture
def ran(monkeypatch):
    """Shrink the thresholds, so that the cuts run on small networks, and count what runs."""
    counts = Counter()
    monkeypatch.setattr(solver, "FEWEST_STEPS_FOR_CUTS", 0)
    monkeypatch.setattr(tightening, "TAIL_ROUNDS", 1)
    monkeypatch.setattr(tuning, "LEAST_CHILD_WORK", 0)
    monkeypatch.setattr(tuning, "SHARE_AWAITED", 0.02)
    derive, progress = separation.derive, annealing.CheckingAnnealer.progress
    take = ScenarioTables._take

    def counted_derive(*arguments):
        rows = derive(*arguments)
        counts["cuts"] += len(rows.lows)
        counts["cuts on directed flows"] += len(rows.lows) * arguments[0].barred.any()
        return rows

    def counted_progress(annealer):
        report = progress(annealer)
        counts["annealed"] += report.levels is not None
        counts["improved"] += report.levels is not None and annealer.moves > 0
        return report

    def counted_take(tables, plan):
        is_valid = take(tables, plan)
        counts["held"] += not is_valid
        return is_valid

    monkeypatch.setattr(ScenarioTables, "_take", counted_take)
    monkeypatch.setattr(separation, "derive", counted_derive)
    monkeypatch.setattr(annealing.CheckingAnnealer, "progress", counted_progress)
    return counts


@pytest.mark.parametrize("kind", KINDS)
def test_the_design_is_the_cheapest_that_serves_every_scenario(ran, monkeypatch, kind):
    for seed in SEEDS:
        rng = Random(seed)
        G, supply, demand, options = random_question(rng, **KINDS[kind])
        costs, capacities = all_designs(G)
        lacking = unmet(G, capacities, supply, demand, **options)
        serves = ~lacking.any(axis=1)
        if not serves.any():
            with pytest.raises(Infeasible) as refusal:
                min_cost_design(G, supply, demand, **options)
            worst = lacking.min(axis=0)
            assert worst[demand.index.get_loc(refusal.value.scenario)] == worst.max(), seed
            assert repr(refusal.value.scenario) in str(refusal.value)
            continue
        monkeypatch.setattr(solver, "MOST_DIRECTED_FLOWS", rng.randint(1, 3))
        epsilon = rng.choice([None, None, None, Fraction(1, 5)])
        monkeypatch.setattr(closing, "FIRST_WIDTH", rng.choice([1, 16]))
        least = costs[serves].min()
        for method in "auto", "milp":
            design = min_cost_design(G, supply, demand, epsilon=epsilon, method=method, **options)
            assert design.bound <= least <= design.cost <= least * (1 + (epsilon or 0)), seed
            assert design.optimal or epsilon
            hold_to_its_word(design, G, supply, demand, options)
            ran[design.method] += 1
        ran["solved"] += 1
    assert ran["solved"] > len(SEEDS) / 4
    assert ran["cuts"] > ran["solved"] / 2
    assert ran["annealed"] > ran["solved"] / 2
    assert ran["engine+tables"] > ran["solved"] * 0.9
    assert ran["held"] > ran["solved"] / 10
    assert ran["improved"] and ran["cuts on directed flows"]


def city(rng, hours=30):
    """A grid that takes far more than a moment to prove."""
    G = nx.MultiGraph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)))
    for *_, data in G.edges(data=True):
        price = rng.randint(5, 15)
        data["levels"] = [(price, 10), (2 * price, 40), (4 * price, 100)]
    demand = pd.DataFrame({v: [rng.randint(0, 6) for _ in range(hours)] for v in range(0, 36, 2)})
    supply = pd.DataFrame({v: [rng.randint(45, 70) for _ in range(hours)] for v in (7, 27)})
    return G, supply, demand


def serves_by_networkx(design, supply, demand, failed=None):
    H = nx.DiGraph()
    for bought in design.purchases():
        if bought.edge != failed:
            H.add_edges_from([bought.edge[:2], bought.edge[1::-1]], capacity=bought.capacity)
    for (_, gives), (_, takes) in zip(supply.iterrows(), demand.iterrows(), strict=True):
        H.add_edges_from(("s", node, {"capacity": x}) for node, x in gives.items())
        H.add_edges_from((node, "t", {"capacity": x}) for node, x in takes.items())
        if nx.maximum_flow_value(H, "s", "t") < takes.sum():
            return False
    return True


@pytest.mark.parametrize("time_limit", [0, 0.3])
def test_a_time_limit_gives_a_valid_design_and_a_true_bound(time_limit):
    G, supply, demand = city(Random(0))
    design = min_cost_design(G, supply, demand, time_limit=time_limit)
    assert serves_by_networkx(design, supply, demand)
    assert 0 <= design.bound < design.cost


def test_a_design_survives_each_failure_in_each_scenario():
    G, supply, demand = city(Random(1), hours=4)
    design = min_cost_design(G, supply, demand, failures=1, time_limit=0.3)
    assert all(serves_by_networkx(design, supply, demand, edge) for edge in design.edges)


def test_ctrl_c_gives_the_best_design_so_far(monkeypatch):
    def interrupt(monitor, stage, search=None):
        if "HiGHS" in stage:
            monitor.interrupted = True
            monitor.stop[0] = 1

    monkeypatch.setattr(Monitor, "report", interrupt)
    G, supply, demand = city(Random(2))
    with pytest.raises(KeyboardInterrupt) as interrupted:
        min_cost_design(G, supply, demand)
    assert serves_by_networkx(interrupted.value.partial_design, supply, demand)


def test_the_same_question_gets_the_same_design():
    G, supply, demand = city(Random(3))
    assert len({min_cost_design(G, supply, demand, epsilon=0.5) for _ in range(2)}) == 1


def fork():
    G = nx.Graph()
    G.add_edge("plant", "a", levels=[(1, 2), (3, 5)])
    G.add_edge("plant", "b", levels=[(2, 2), (7, 5)])
    return G


DEMAND = pd.DataFrame({"a": [5, 1, 2], "b": [1, 4, 2]}, ["day", "night", "dusk"])


def test_the_answer_says_which_scenario_needs_each_link():
    design = min_cost_design(fork(), "plant", DEMAND)
    assert (design.cost, design.binding) == (10, ("night", "day"))
    table = design.to_pandas().set_index("to")
    assert table["needed_in"].to_dict() == {"a": "day", "b": "night"}
    assert table["flow"].to_dict() == {"a": 1, "b": 4}


def test_a_link_that_is_idle_in_the_first_scenario_stays():
    demand = pd.DataFrame({"a": [1, 0], "b": [0, 1]})
    assert min_cost_design(fork(), "plant", demand).flow == {("plant", "a"): 0, ("plant", "b"): 1}


@pytest.mark.parametrize("source", ["plant", ["plant"], {"plant": 6}, pd.Series({"plant": 6})])
def test_the_other_side_may_be_the_same_in_all_scenarios(source):
    assert min_cost_design(fork(), source, DEMAND).cost == 10


@pytest.mark.parametrize("sink", [({"plant": 4},), ("plant", 4)])
def test_only_the_supplies_may_vary(sink):
    supply = pd.DataFrame({"a": [4, 2], "b": [0, math.inf]})
    assert min_cost_design(fork(), supply, *sink).cost == 5


def test_rows_are_matched_by_label_and_a_repeated_label_is_two_scenarios():
    demand = DEMAND.set_axis(["2:00", "2:00", "3:00"])
    supply = pd.DataFrame({"plant": [4, 6, 5]}, ["3:00", "2:00", "2:00"])
    design = min_cost_design(fork(), supply, demand)
    assert (design.cost, design.binding) == (10, ("2:00", "2:00"))
    with pytest.raises(Infeasible, match="In scenario '2:00': No design delivers 6"):
        min_cost_design(fork(), supply.iloc[::-1], demand)


@pytest.mark.parametrize("kind", [float, np.float32, Decimal, lambda x: float(x) / 3])
def test_amounts_that_just_fit_do_in_any_kind_of_number(kind):
    G = nx.Graph()
    G.add_edge("plant", "a", levels=[(1, kind("0.3")), (5, kind("0.4"))])
    G.add_edge("a", "b", levels=[(1, kind("0.2")), (5, kind("0.4"))])
    demand = pd.DataFrame({"a": [kind("0.1"), kind("0.3")], "b": [kind("0.2"), kind("0")]})
    assert min_cost_design(G, {"plant": kind("0.3")}, demand).cost == 2
    demand.loc[0, "b"] = kind("0.20001")
    assert min_cost_design(G, "plant", demand).cost == 10


def test_what_is_there_already_may_serve_all():
    G = nx.Graph([("plant", node, {"cost": 0, "capacity": math.inf}) for node in "ab"])
    for demand in DEMAND, 0 * DEMAND:
        design = min_cost_design(G, "plant", demand)
        assert (design.cost, design.optimal, design.binding) == (0, True, ())


@pytest.mark.parametrize("kind", KINDS)
def test_one_scenario_gets_the_answer_of_the_ordinary_question(kind):
    solved = 0
    for seed in range(20):
        G, supply, demand, options = random_question(Random(seed), **KINDS[kind])
        try:
            plain = min_cost_design(G, supply.iloc[0], demand.iloc[0], **options)
        except Infeasible:
            with pytest.raises(Infeasible, match="In scenario 'hour 0'"):
                min_cost_design(G, supply[:1], demand[:1], **options)
            continue
        design = min_cost_design(G, supply[:1], demand[:1], **options)
        assert (design.purchases(), design.method) == (plain.purchases(), plain.method)
        hold_to_its_word(design, G, supply[:1], demand[:1], options)
        solved += 1
    assert solved > 5


SUPPLY = pd.DataFrame({"plant": 9}, DEMAND.index)


@pytest.mark.parametrize(
    ("source", "sink", "options", "cause"),
    [
        (SUPPLY[:2], DEMAND, {}, "the sinks have 'dusk', which the sources lack"),
        (SUPPLY.iloc[[0, 0, 1, 2]], DEMAND, {}, "sources have 'day', .* less often"),
        (SUPPLY.reset_index(drop=True), DEMAND, {}, "different scenarios"),
        (SUPPLY, DEMAND.replace(4, None), {}, "sink 'b' is missing in scenario 'night'"),
        (SUPPLY, DEMAND.replace(4, math.nan), {}, "sink 'b' is missing in scenario 'night'"),
        (SUPPLY, DEMAND.replace(4, -4), {}, "sink 'b' in scenario 'night' is -4"),
        (SUPPLY, DEMAND.replace(4, "4"), {}, "sink 'b' in scenario 'night' is '4', a str"),
        (SUPPLY, DEMAND.replace(4, math.inf), {}, "finite amount, and 'b'"),
        (SUPPLY, DEMAND > 1, {}, "a bool"),
        (SUPPLY, DEMAND.rename(columns={"b": "B"}), {}, "sink 'B' is not in the graph"),
        (SUPPLY, DEMAND.reset_index(), {}, "different scenarios"),
        ("plant", DEMAND.reset_index(), {}, "labels as its index"),
        (SUPPLY, DEMAND.set_axis(["a", "a"], axis=1), {}, "several columns for 'a'"),
        ("plant", DEMAND.set_axis(["day", None, "dusk"]), {}, "Row 2 .* has no label"),
        ("plant", DEMAND[:0], {}, "no rows"),
        ("plant", DEMAND[[]], {}, "no sink"),
        (SUPPLY, ["a", "b"], {}, "finite amount, and 'a'"),
        (SUPPLY, DEMAND, {"demand": 3}, "leave the demand out"),
        (SUPPLY, DEMAND, {"unit_cost": 1}, "without scenarios"),
        (SUPPLY, DEMAND, {"method": "paper"}, "knows only one flow"),
        (SUPPLY, DEMAND, {"method": "fptas", "epsilon": 0.1}, "knows only one flow"),
    ],
)
def test_what_is_unclear_or_cannot_be_combined_is_refused(source, sink, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        min_cost_design(fork(), source, sink, **options)


def test_a_budget_and_a_curve_take_no_scenarios():
    with pytest.raises(InvalidInput, match="only min_cost_design"):
        spcore.max_flow_design(fork(), "plant", DEMAND, 5)
    with pytest.raises(InvalidInput, match="only min_cost_design"):
        spcore.tradeoff_curve(fork(), SUPPLY, "a")


def test_the_unit_costs_of_a_graph_are_refused_unless_they_are_set_aside():
    G = fork()
    nx.set_edge_attributes(G, 1, "unit_cost")
    with pytest.raises(InvalidInput, match="without scenarios"):
        min_cost_design(G, "plant", DEMAND)
    G.graph["labels"] = ["unit_cost"]
    assert min_cost_design(G, "plant", DEMAND).cost == 10
