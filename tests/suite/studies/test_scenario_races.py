import pytest

from spcore import min_cost_design
from spcore.suite.instances.years import shifting
from spcore.suite.studies.peers import installed_peers
from spcore.suite.studies.scenario_races import added_flows, every_flow, time_one_scenario


@pytest.mark.parametrize("model", [every_flow, added_flows])
@pytest.mark.parametrize("peer", ["HiGHS", "SCIP", "CP-SAT"])
def test_each_peer_proves_our_optimum_with_either_model(peer, model):
    question = shifting("sndlib", "abilene", 1, towns=4, count=6)
    G, supply, demand, *_ = question
    optimum = min_cost_design(G, supply, demand).cost
    peak = demand.sum(axis=1).argmax()
    assert min_cost_design(G, supply.iloc[peak], demand.iloc[peak]).cost < optimum
    assert model(installed_peers()[peer], question, 120).optimum == optimum


@pytest.mark.parametrize("name", ["polska", "nobel-us", "atlanta"])
def test_the_tables_prove_the_optimum_of_a_plain_milp_on_a_backbone(name):
    question = shifting("sndlib", name, 2, towns=6, count=12)
    design = min_cost_design(*question[:3])
    assert (design.method, design.optimal) == ("engine+tables", True)
    assert added_flows(installed_peers()["HiGHS"], question, 120).optimum == design.cost


def test_one_scenario_is_timed_against_the_same_design():
    (row,) = time_one_scenario([("polska", shifting("sndlib", "polska", 1, 4, 6))], epsilon=0.1)
    assert row["same"] and row["seconds"] > 0 and row["plain_seconds"] > 0
