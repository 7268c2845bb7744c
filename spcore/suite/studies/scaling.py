"""How each algorithm's work grows: what is varied, on which instances, against which bound."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from random import Random
from typing import NamedTuple

import networkx as nx

from spcore import dp, fptas, lattice, min_cost_design
from spcore.engine.augmenting.relaxation import Relaxation
from spcore.engine.frontiers.merged_network import MergedNetwork
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.model.flows import Reduced
from spcore.engine.model.method import ENDLESS
from spcore.engine.model.search import CostSearch
from spcore.engine.tables.closing import tables_on
from spcore.errors import TooLarge
from spcore.frontend.problem import Problem
from spcore.suite.instances import meshed
from spcore.suite.instances.examples import network
from spcore.suite.instances.families import Instance, doubling_ladder, make_instance, subset_sums
from spcore.suite.studies.counted_work import engine_work

Job = Callable[[], int]  # solves one instance, and returns its exact count of work

_GRIDS = 3


class Study(NamedTuple):
    """One algorithm against one variable. A bound is an exponent, or None if there is none."""

    title: str
    variable: str
    unit: str
    count_bound: int | None
    time_bound: int | None
    sizes: tuple[int, ...]  # a quick run takes the first few
    prepare: Callable[[int, int], Job]  # takes the size and the seed
    paper_bound: int | None = None  # where the paper states a weaker one
    exponential: bool = False  # drawn over a linear axis, where that makes a straight line


def onion(m: int, F: int, seed: int) -> tuple[nx.MultiGraph, tuple[Hashable, Hashable]]:
    """Wrap a ring through "s" and "t" in layers, for an even `m` ≥ 4 and maximum flow `F`.

    Every layer has both s and t inside it, which is the full table's worst case.
    Return the graph and its terminals.

    >>> G, terminals = onion(10, 7, seed=1)
    >>> G.number_of_edges(), dp.max_flow(G, "s", "t"), terminals
    (10, 7, (3, 'b'))
    """
    rng, layers = Random(seed), (m - 4) // 2
    links = [(0, v, F // 2) for v in "st"] + [("b", v, F - F // 2) for v in "st"]
    wrapping = [(layer + 1, end, F) for layer in range(layers) for end in (layer, "b")]
    rows = ((u, v, rng.randint(1, 9), capacity) for u, v, capacity in (*links, *wrapping))
    return network(rows), (layers, "b")


def _full_table(m: int, F: int, seed: int) -> Job:
    G, terminals = onion(m, F, seed)
    return lambda: dp.full_table(G, "s", "t", terminals).operations


def _fixed_table(m: int, D: int, seed: int) -> Job:
    G, terminals = onion(m, D, seed)
    return lambda: dp.fixed_table(G, "s", "t", D, terminals).operations


def _capacity_rounding(m: int, epsilon: Fraction, seed: int) -> Job:
    G, _ = onion(m, 10**12, seed)
    budget = int(G.size("cost"))
    return lambda: fptas.approximate(G, "s", "t", budget, epsilon).operations


def _cost_rounding(instance: Instance, epsilon: float) -> Job:
    pairs = engine_work(
        *instance, epsilon
    ).pairs  # counting takes a second sweep, so it is not timed

    def job() -> int:
        min_cost_design(*instance, method="fptas", epsilon=epsilon)
        return pairs

    return job


def _lattice(m: int, d: int, seed: int) -> Job:
    rng, basis = Random(seed), [d, d * 414_213_562_373 // 10**12]
    G = network(("s", "t", rng.randint(1, 9), basis[i % 2]) for i in range(m))
    demand = int(G.size("capacity")) // 2
    return lambda: lattice.lattice_table(G, "s", "t", demand, basis, K=1).operations


def _engine(instance: Instance) -> Job:
    def job() -> int:
        work = engine_work(*instance)
        return work.points + work.flats

    return job


def _tables(rows: int, columns: int, demand: int, seed: int) -> Job:
    grids = [meshed.grid(columns, seed + i, rows).graph for i in range(_GRIDS)]
    return lambda: sum(_table_work(G, 0, len(G) - 1, demand) for G in grids)


def _table_work(G: nx.Graph, source: Hashable, sink: Hashable, demand: int) -> int:
    """Prove an optimum by cut tables alone, and return the work that they count."""
    problem, monitor = Problem(G, source, sink, "cost", "capacity"), Monitor()
    search = CostSearch(problem.capacity.at_least(demand))
    merged = MergedNetwork(Reduced(problem.network), search.demand, search.demand, monitor)
    tables = tables_on(merged, search, Relaxation(merged, search, monitor), monitor)
    while not search.done and tables.run(ENDLESS) is not None:
        pass
    if not search.done:
        raise TooLarge("The cut tables gave up before a proof: use fewer size_steps.")
    return tables.spent


def _doubling_ladder(m: int) -> Instance:
    return doubling_ladder((m - 2) // 3)


def _doubled(first: int) -> tuple[int, ...]:
    return tuple(first * 2**i for i in range(7))


_PRICED, _STORED, _WORK = "candidates priced", "points and flats", "units of work"
_PAIRS = "pairs tried"
STUDIES = {
    "full_m": Study(
        title="Full table, F = 2",
        variable="m",
        unit=_PRICED,
        count_bound=1,
        time_bound=1,
        sizes=_doubled(16),
        prepare=lambda m, seed: _full_table(m, 2, seed),
    ),
    "full_F": Study(
        title="Full table, m = 6",
        variable="F",
        unit=_PRICED,
        count_bound=4,
        time_bound=4,
        sizes=(2, 4, 6, 8, 12, 18, 26),
        prepare=lambda F, seed: _full_table(6, F, seed),
    ),
    "fixed_m": Study(
        title="Fixed-value table, D = 10",
        variable="m",
        unit=_PRICED,
        count_bound=1,
        time_bound=1,
        sizes=_doubled(16),
        prepare=lambda m, seed: _fixed_table(m, 10, seed),
    ),
    "fixed_D": Study(
        title="Fixed-value table, m = 8",
        variable="D",
        unit=_PRICED,
        count_bound=2,
        time_bound=2,
        sizes=_doubled(24),
        prepare=lambda D, seed: _fixed_table(8, D, seed),
    ),
    "capacities_m": Study(
        title="Rounding capacities, ε = 3",
        variable="m",
        unit=_PRICED,
        count_bound=3,
        time_bound=3,
        sizes=(6, 10, 14, 20, 32, 52, 84),
        prepare=lambda m, seed: _capacity_rounding(m, Fraction(3), seed),
        paper_bound=5,
    ),
    "capacities_epsilon": Study(
        title="Rounding capacities, m = 4",
        variable="1/ε",
        unit=_PRICED,
        count_bound=2,
        time_bound=2,
        sizes=_doubled(1),
        prepare=lambda n, seed: _capacity_rounding(4, Fraction(1, n), seed),
        paper_bound=4,
    ),
    "fptas_rungs": Study(
        title="Rounding costs, more rungs",
        variable="m",
        unit=_PAIRS,
        count_bound=3,
        time_bound=3,
        sizes=tuple(12 * rungs + 2 for rungs in (4, 6, 10, 16, 26, 42, 64)),
        prepare=lambda m, seed: _cost_rounding(subset_sums(m // 12, 10, seed), 0.1),
    ),
    "fptas_width": Study(
        title="Rounding costs, wider rungs",
        variable="m",
        unit=_PAIRS,
        count_bound=3,
        time_bound=3,
        sizes=tuple(4 * width + 10 for width in (8, 14, 24, 44, 80, 144, 256)),
        prepare=lambda m, seed: _cost_rounding(subset_sums(4, (m - 10) // 4, seed), 0.1),
    ),
    "fptas_epsilon": Study(
        title="Rounding costs, m = 90",
        variable="1/ε",
        unit=_PAIRS,
        count_bound=3,
        time_bound=3,
        sizes=_doubled(4),
        prepare=lambda n, seed: _cost_rounding(subset_sums(4, 20, seed), 1 / n),
    ),
    "lattice_m": Study(
        title="Lattice, k = 2, d = 10¹²",
        variable="m",
        unit=_PRICED,
        count_bound=5,
        time_bound=5,
        sizes=(2, 4, 6, 8, 12, 16, 22),
        prepare=lambda m, seed: _lattice(m, 10**12, seed),
    ),
    "lattice_d": Study(
        title="Lattice, k = 2, m = 4",
        variable="d",
        unit=_PRICED,
        count_bound=0,
        time_bound=0,
        sizes=tuple(10**n for n in range(3, 22, 3)),
        prepare=lambda d, seed: _lattice(4, d, seed),
    ),
    "engine_ladder": Study(
        title="Engine, random ladder",
        variable="m",
        unit=_STORED,
        count_bound=1,
        time_bound=1,
        sizes=_doubled(840),
        prepare=lambda m, seed: _engine(make_instance("ladder", m, seed=seed)),
    ),
    "engine_bundle": Study(
        title="Engine, random bundle",
        variable="m",
        unit=_STORED,
        count_bound=2,
        time_bound=2,
        sizes=(25, 50, 100, 200, 300, 450, 640),
        prepare=lambda m, seed: _engine(make_instance("knapsack", m, seed=seed)),
    ),
    "engine_doubling": Study(
        title="Engine, doubling ladder",
        variable="m",
        unit=_STORED,
        count_bound=None,
        time_bound=None,
        sizes=(20, 29, 38, 47, 53, 59, 62),
        prepare=lambda m, _: _engine(_doubling_ladder(m)),
    ),
    "tables_m": Study(
        title="Cut tables, k = 3, D = 50",
        variable="m",
        unit=_WORK,
        count_bound=1,
        time_bound=1,
        sizes=tuple(5 * columns - 3 for columns in _doubled(8)[:-2]),
        prepare=lambda m, seed: _tables(3, (m + 3) // 5, 50, seed),
    ),
    "tables_path": Study(
        title="Cut tables, D = 40",
        variable="k",
        unit=_WORK,
        count_bound=None,
        time_bound=None,
        sizes=(2, 3, 4, 5, 6, 7, 8),
        prepare=lambda k, seed: _tables(k, 8, 40, seed),
        exponential=True,
    ),
    "tables_split": Study(
        title="Cut tables, D = 50",
        variable="k",
        unit=_WORK,
        count_bound=None,
        time_bound=None,
        sizes=(2, 3, 4, 5, 6),
        prepare=lambda k, seed: _tables(k, 8, 50, seed),
        exponential=True,
    ),
}
