"""Races on questions with many scenarios, and the time that a check takes.

A peer gets the better of two models. In *every flow* it has a flow for each scenario from the
start. In *added flows* it starts with the peak's, and gets more as its designs fail.
"""

import math
import tracemalloc
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import networkx as nx
import pandas as pd

from spcore import check, min_cost_design
from spcore.suite.instances.families import Question
from spcore.suite.studies.formulations import ONE_FLOW, formulate
from spcore.suite.studies.peers import ON_ONE_CORE, THREADS, Peer, Timed, installed_peers
from spcore.suite.studies.quality_races import GENERAL_SOLVERS, quality_row, shortfall
from spcore.suite.studies.racing import ENGINE, Row, run_engine, timed

# A model with more flow variables than this is not built: no peer would get past its presolve.
_MOST_FLOWS = 100_000
# Until it has a design that holds, a peer gets this share of its time for each round.
_SHARE_OF_A_ROUND = 1 / 6
_ADDED_IN_A_ROUND = 3


def every_flow(peer: Peer, question: Question, cap: float) -> Timed:
    """Solve one model with a flow for each scenario."""
    if len(question.sink) * len(question.graph.edges) > _MOST_FLOWS:
        return Timed(0, None)
    return peer(question, cap, ONE_FLOW) or Timed(0, None)


def added_flows(peer: Peer, question: Question, cap: float) -> Timed:
    """Solve for the scenarios that earlier designs failed. Checking a design is not timed."""
    critical = [int(question.sink.sum(axis=1).argmax())]
    spent, best, bound = 0.0, math.inf, 0.0
    allowed = cap * _SHARE_OF_A_ROUND
    while spent < 0.99 * cap and best > math.ceil(bound - 1e-6):
        source, sink = question.source.iloc[critical], question.sink.iloc[critical]
        part = question._replace(source=source, sink=sink)
        result = peer(part, min(allowed, cap - spent), ONE_FLOW)
        assert result is not None
        spent += result.seconds
        bound = max(bound, result.bound or 0)
        if result.found is None:
            allowed *= 2
        elif failed := _failed(question, part, result):
            critical += failed[:_ADDED_IN_A_ROUND]
        else:
            best, allowed = min(best, result.found), cap
    found = None if best == math.inf else int(best)
    return Timed(spent, found if best <= math.ceil(bound - 1e-6) else None, found, bound)


def _failed(question: Question, part: Question, result: Timed) -> list[int]:
    """List the places of the scenarios that a peer's design fails, the worst first."""
    links = (link for link in question.graph.edges() if link[0] != link[1])
    built = nx.MultiGraph()
    for (u, v), terms in zip(links, formulate(part, ONE_FLOW).capacities, strict=True):
        capacity = sum(size * round(result.values[number]) for number, size in terms.items())
        built.add_edge(u, v, cost=0, capacity=capacity)
    source, sink = (side.reset_index(drop=True) for side in question[1:3])
    shortfalls = check(built, {}, source, sink).shortfalls
    return list(shortfalls.sort_values("short", ascending=False)["scenario"])


def race_scenarios(
    questions: Iterable[tuple[str, Question]], limit: float, peer_limit: float
) -> Iterator[Row]:
    """Race spcore and the peers. Those that search on one core run their two models at once."""
    peers = {name: peer for name, peer in installed_peers().items() if name in GENERAL_SOLVERS}
    models = {"every flow": every_flow, "added flows": added_flows}
    for name, question in questions:
        yield quality_row(name, question, ENGINE, run_engine(question, limit)) | {"limit": limit}
        for solver, peer in peers.items():
            with ThreadPoolExecutor(THREADS if solver in ON_ONE_CORE else 1) as pool:
                runs = {
                    x: pool.submit(run, peer, question, peer_limit) for x, run in models.items()
                }
            rows = [quality_row(name, question, solver, x.result(), y) for y, x in runs.items()]
            yield min(rows, key=shortfall) | {"limit": peer_limit}


def time_one_scenario(questions: Iterable[tuple[str, Question]], epsilon: float) -> Iterator[Row]:
    """Solve each question's peak twice: as an ordinary question, and as a table with one row."""
    for name, (G, supply, demand, *_) in questions:
        peak = demand.sum(axis=1).argmax()
        gives, takes = supply.iloc[peak].to_dict(), demand.iloc[peak].to_dict()
        tables = supply.iloc[[peak]], demand.iloc[[peak]]
        plain, design = timed(partial(min_cost_design, G, gives, takes, epsilon=epsilon))
        seconds, other = timed(partial(min_cost_design, G, *tables, epsilon=epsilon))
        is_same = design.purchases() == other.purchases()
        yield {"instance": name, "plain_seconds": plain, "seconds": seconds, "same": int(is_same)}


def time_checks(questions: Iterable[tuple[str, Question]], years: Iterable[int]) -> Iterator[Row]:
    """Check the peak hour's design against the most scenarios on offer, repeated so many times."""
    G, supply, demand, *_ = max(dict(questions).values(), key=lambda each: len(each.sink))
    peak = demand.sum(axis=1).argmax()
    plan = min_cost_design(G, supply.iloc[peak], demand.iloc[peak], epsilon=0.01)
    for times in years:
        run = partial(check, G, plan, *(pd.concat([side] * times) for side in (supply, demand)))
        run()  # to load the kernels
        seconds, report = timed(run)
        tracemalloc.start()
        run()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        sizes = {"hours": times * len(demand), "links": len(G.edges)}
        yield sizes | {"short": len(report.shortfalls), "seconds": seconds, "megabytes": megabytes}
