import gc
import importlib
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import matplotlib.pyplot as plt
import pytest

import spcore
from spcore import dp
from spcore.decomposition import Part, decompose
from spcore.dp import fixed_table as innocent_name
from spcore.draw.paper.series_parallel import draw_graph
from spcore.engine import schedule
from spcore.suite.course.chapters import definitions_of
from spcore.suite.course.failure import CheckFailed
from spcore.suite.course.own_work import without_solvers
from spcore.suite.instances.examples import running_example

G = running_example()
from_the_page = definitions_of("02_dynamic_program")
bound_early = partial(dp.best_within, G, "s", "t")


def swallows_the_error():
    with suppress(BaseException):
        decompose(G)
    return 18


def uses_a_thread():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(decompose, G)


@pytest.mark.parametrize(
    "borrower",
    [
        lambda: spcore.min_cost_design(G, "s", "t", 6),
        lambda: innocent_name(G, "s", "t", 6),
        lambda: bound_early(9),
        lambda: importlib.import_module("spcore.gadget").expand(G),
        lambda: importlib.import_module("spcore.suite.instances.brute_force").all_designs(
            G, "s", "t"
        ),
        lambda: list(map(dp.leaf_rule, [1], [2], [3])),
        lambda: dp.CASES["1.1"].split((1, -1), 0),
        lambda: definitions_of("08_cut_tables"),
        lambda: from_the_page.link_cost({"cost": 1, "capacity": 1}, 0),
        swallows_the_error,
        uses_a_thread,
    ],
)
def test_a_solver_is_noticed_however_it_is_reached(borrower):
    before = sys.getprofile()
    with pytest.raises(AssertionError, match=r"Your code calls spcore\.\w+"):
        without_solvers(borrower)
    assert sys.getprofile() is before


def test_names_imports_tools_and_drawings_are_not_borrowing():
    def decompose(graph):  # the student's own, as is "spcore.dp.fixed_table"
        from spcore.dp import fixed_table  # noqa: F401

        plt.close(draw_graph(graph).figure)
        leaf = Part("edge", "a", "s", edge=("a", "s", 0))
        return repr(leaf), dp.max_flow(graph, "a", "s", leaf.edges())

    assert without_solvers(partial(decompose, G)) == ("<edge from 'a' to 's'>", 7)


def test_an_allowed_function_may_use_others_but_does_not_allow_its_neighbours():
    allow = ["dp.fixed_table"]
    assert without_solvers(lambda: dp.fixed_table(G, "s", "t", 6), allow).demand == 6
    with pytest.raises(AssertionError, match="full_table"):
        without_solvers(lambda: dp.full_table(G, "s", "t"), allow)


def test_the_students_own_error_comes_through():
    with pytest.raises(ZeroDivisionError):
        without_solvers(lambda: 1 / 0)


@pytest.mark.parametrize("solver", [spcore.min_cost_design, spcore.max_flow_design])
def test_an_allowed_solver_may_not_be_asked_to_survive_a_failure(solver):
    def work(*failures):
        return [solver(G, "s", "t", 1, failures=k) for k in failures]

    allow = ["api", "frontend", "engine"]
    assert without_solvers(partial(work, 0), allow) == work(0)
    with pytest.raises(AssertionError, match=f"passes failures to spcore.api.{solver.__name__}"):
        without_solvers(partial(work, 0, 1), allow)


def test_what_the_garbage_collector_closes_is_not_the_students_call():
    paused = schedule.fptas(None, None, None)
    next(paused)
    cycle = [paused]
    cycle.append(cycle)
    held, watch = [cycle], weakref.ref(paused)
    del paused, cycle

    def collect():
        held.clear()
        gc.collect()
        return watch()

    assert without_solvers(collect) is None
    with pytest.raises(CheckFailed, match="fptas"):
        without_solvers(lambda: (gc.collect(), next(schedule.fptas(None, None, None))))
