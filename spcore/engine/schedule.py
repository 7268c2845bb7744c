"""Which method runs when. Each function yields turns, and `driver` takes them until it is done.

A schedule opens with a *quick try*, which ends most small searches within milliseconds. A method
that is given a second turn goes on from where it was. Work is counted in units of about a
nanosecond, and never read from the clock, so a schedule takes the same course on every machine.
"""

from collections.abc import Generator
from contextlib import closing
from copy import copy
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from spcore.engine.annealing.background import Annealing
from spcore.engine.augmenting.ascent import Ascent
from spcore.engine.augmenting.relaxation import Relaxation
from spcore.engine.augmenting.widening import Widening
from spcore.engine.frontiers.merged_network import MergedNetwork
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.ladder.rounding import Rounding
from spcore.engine.ladder.rounds import Ladder, solve_rounded
from spcore.engine.ladder.scheme import sweep_thinned
from spcore.engine.model.climbing import probes, rough_probes
from spcore.engine.model.flows import Reduced
from spcore.engine.model.method import ENDLESS, Method
from spcore.engine.model.network import Plan
from spcore.engine.model.question import Case
from spcore.engine.model.scenarios import Scenarios
from spcore.engine.model.search import CostSearch, FlowSearch, ProfitSearch, Search
from spcore.engine.tables.closing import tables_on
from spcore.engine.tables.scenarios import ScenarioTables
from spcore.engine.trees.budgets import TreesForBudget
from spcore.engine.trees.profits import TreesForProfit

if TYPE_CHECKING:
    from spcore.engine.milp.solver import Milp

# With more edges than this the tables need a good design from the start, so there is no quick try.
MOST_EDGES_IF_SMALL = 200
# The tables work alone for this long. Less makes more small solves pay for the annealer's start.
QUICK_WORK = 3 * 10**7
# The annealer gets this much of a start on the tables, whose passes its designs prune.
HEAD_START = 4 * 10**6
# On a small mesh, cuts and HiGHS work for this long before the tables take their long rounds.
MILP_TRIAL = 3 * 10**8
# With scenarios no relaxation tells which of the two will do better, so each gets a fixed start.
LEAD_ON_SCENARIOS = 2 * 10**9
MILP_TRIAL_ON_SCENARIOS = 10**9
# On a large mesh the directed model mostly does better with the time than the tables do.
MOST_TABLE_WORK_IF_LARGE = 10**9
# On a near-tree with more optional sinks, swaps do far better than the annealer, which cannot
# switch whole branches on and off. With fewer, its designs give the swaps good trees to start from.
MOST_SINKS_TO_ANNEAL = 500
# A fresh start pays if dual ascent leaves at most this share of the edges.
MOST_SHARE_LEFT = 0.7
# Where a ladder's sweep outgrows its room, the tables get a short turn at once, unless there are
# more pieces than this. They get a long one when the ladder has done about as much.
MOST_PIECES_FOR_EARLY_TABLES = 500
EARLY_TABLE_WORK = 10**8
LADDER_WORK_BEFORE_LATE_TABLES = 2 * 10**8
LATE_TABLE_WORK = 4 * 10**9
# With an epsilon, rounds end past this size. Rounding has the guarantee, but rounds are faster.
SIZE_BEFORE_ROUNDING = 1024


class Turn(NamedTuple):
    """A method, and the most work that it may do."""

    method: Method
    work: int = ENDLESS
    beside: Annealing | None = None  # on the second core, and heard at each of the method's pauses


END_OF_QUICK_TRY = None
Turns = Generator[Turn | None, None, None]


def demand_on_mesh(
    merged: MergedNetwork, search: CostSearch, monitor: Monitor, is_whole: bool = True
) -> Turns:
    """Annealing finds designs, while the tables and then HiGHS prove bounds. Notebooks 08, 12.

    A profit gets tree tables first (notebook 14). On a mesh it gets dual ascent instead, if the
    network `is_whole`, and not a part that dual ascent has chosen.
    """
    relaxation = Relaxation(merged, search, monitor)
    tables = tables_on(merged, search, relaxation, monitor)
    if _is_small(merged):
        yield Turn(Widening(merged, search))
        yield Turn(tables, QUICK_WORK)
    yield END_OF_QUICK_TRY

    with closing(Annealing(merged, search, monitor)) as annealer:
        yield Turn(relaxation)
        yield Turn(annealer, HEAD_START)
        if _is_small(merged):
            yield Turn(tables, tables.lead, annealer)
        if isinstance(search, ProfitSearch):
            yield from _for_profit(merged, search, monitor, annealer, is_whole)
        with closing(_milp(merged.reduced, search, monitor)) as milp:
            if _is_small(merged) and not tables.is_nearly_exact:
                yield Turn(milp, MILP_TRIAL, annealer)
            yield Turn(tables, min(tables.allowance, _most_table_work(merged)), annealer)
            yield Turn(milp, ENDLESS, annealer)


def _for_profit(
    merged: MergedNetwork, search: CostSearch, monitor: Monitor, annealer: Annealing, is_whole: bool
) -> Turns:
    trees = TreesForProfit(merged, search, monitor)
    if trees.forest.has_few_cycles:
        yield Turn(trees, 1, annealer)
        is_large = len(trees.forest.takers) > MOST_SINKS_TO_ANNEAL
        if trees.work and is_large and trees.forest.is_nearly_a_tree:
            annealer.stop()
        yield Turn(trees, ENDLESS, annealer)
    elif is_whole:
        yield from _by_ascent(merged, search, monitor, annealer)


def _by_ascent(
    merged: MergedNetwork, search: CostSearch, monitor: Monitor, annealer: Annealing
) -> Turns:
    """Dual ascent rules edges out. Solve on those that it likes best, then on all that are left."""
    ascent = Ascent(merged, search, monitor)
    yield Turn(ascent)
    trial = copy(search)  # whose bound will hold for those edges alone
    try:
        yield from _on_part(ascent.edges_within(search.bound), trial, monitor)
    finally:
        if trial.best:
            search.offer(trial.best)
    left = ascent.edges_within(search.ceiling)
    if not search.done and left.usable.mean() <= MOST_SHARE_LEFT:
        annealer.stop()
        yield from _on_part(left, search, monitor)


def _on_part(part: Reduced, search: CostSearch, monitor: Monitor) -> Turns:
    merged = MergedNetwork(part, *search.flows, monitor)
    with (
        merged.taking_over(search) as own,
        closing(demand_on_mesh(merged, own, monitor, is_whole=False)) as turns,
    ):
        yield from takewhile(lambda _: not own.done, filter(None, turns))


def budget_on_mesh(merged: MergedNetwork, search: FlowSearch[Plan], monitor: Monitor) -> Turns:
    """As for a demand. But the tables and HiGHS know only demands, so they are given probes."""
    relaxation = Relaxation(merged, search, monitor)
    if _is_small(merged):
        yield Turn(relaxation)
        yield Turn(Widening(merged, search))
        yield from _by_tables(merged.reduced, search, monitor, QUICK_WORK)
    yield END_OF_QUICK_TRY

    with closing(Annealing(merged, search, monitor)) as annealer:
        yield Turn(relaxation)
        yield Turn(annealer, HEAD_START)
        if not _is_small(merged) and merged.network.can_fail is None:
            trees = TreesForBudget(merged, search, monitor)
            yield Turn(trees, ENDLESS if trees.forest.is_nearly_a_tree else 0, annealer)
        yield from _by_tables(merged.reduced, search, monitor, _most_table_work(merged), annealer)
        yield from _by_milp(merged.reduced, search, monitor, annealer)


def for_scenarios(scenarios: Scenarios, search: CostSearch, monitor: Monitor) -> Turns:
    """As on a mesh, with those of its methods that can take many scenarios. Notebook 13."""
    yield END_OF_QUICK_TRY

    with closing(Annealing(scenarios, search, monitor)) as annealer:
        yield Turn(annealer, HEAD_START)
        with closing(_milp(scenarios, search, monitor)) as milp:
            if _is_small(scenarios):
                tables = ScenarioTables(scenarios, search, monitor)
                yield Turn(tables, LEAD_ON_SCENARIOS, annealer)
                yield Turn(milp, MILP_TRIAL_ON_SCENARIOS, annealer)
                yield Turn(tables, tables.allowance, annealer)
            yield Turn(milp, ENDLESS, annealer)


def on_ladder(reduced: Reduced, search: Search, monitor: Monitor) -> Turns:
    """One exact pass, or else rounds; with an epsilon, rounding ends them. Notebooks 06, 07."""
    ladder = Ladder(reduced, search, monitor, SIZE_BEFORE_ROUNDING)
    yield Turn(ladder, 1)  # its exact pass, or its first round
    yield END_OF_QUICK_TRY

    if ladder.is_settled:  # so it is the sweep that is too large, and the tables may do better
        if len(reduced.maximal_pieces) <= MOST_PIECES_FOR_EARLY_TABLES:
            yield from _by_tables(reduced, search, monitor, EARLY_TABLE_WORK)
        if not search.epsilon:
            yield Turn(ladder, LADDER_WORK_BEFORE_LATE_TABLES)
            yield from _by_tables(reduced, search, monitor, LATE_TABLE_WORK)
    yield Turn(ladder)
    yield Turn(Rounding(reduced, search, partial(solve_rounded, monitor=monitor)))


def fptas(reduced: Reduced, search: Search, monitor: Monitor) -> Turns:
    """The approximation scheme of notebook 07 with nothing added, on a ladder."""
    yield END_OF_QUICK_TRY
    yield Turn(Rounding(reduced, search, partial(sweep_thinned, monitor=monitor)))


def _by_tables(
    reduced: Reduced, search: Search, monitor: Monitor, work: int, annealer: Annealing | None = None
) -> Turns:
    """Give the tables `work` for a demand, or as much for each probe of a budget."""
    for wanted in [search] if isinstance(search, CostSearch) else probes(search):
        merged = MergedNetwork(reduced, *wanted.flows, monitor)
        with merged.taking_over(wanted) as own:
            relaxation = Relaxation(merged, own, monitor)
            yield Turn(relaxation)
            if _is_small(merged):
                yield Turn(Widening(merged, own))
            tables = tables_on(merged, own, relaxation, monitor)
            yield Turn(tables, min(tables.allowance, work), annealer)


def _by_milp(
    reduced: Reduced, search: FlowSearch[Plan], monitor: Monitor, annealer: Annealing
) -> Turns:
    """Cuts alone refute the demands that are far too dear, and then HiGHS decides the rest."""
    from spcore.engine.milp.solver import Milp, pays_to_cut

    critical: list[Case] = []  # what one probe learns about failures serves the next
    for probe in rough_probes(search) if pays_to_cut(reduced.network) else ():
        with closing(Milp(reduced, probe, monitor, critical, branches=False)) as cuts:
            yield Turn(cuts, ENDLESS, annealer)
    for probe in probes(search):
        with closing(Milp(reduced, probe, monitor, critical)) as milp:
            yield Turn(milp, ENDLESS, annealer)


def _milp(reduced: Reduced | Scenarios, search: CostSearch, monitor: Monitor) -> "Milp":
    from spcore.engine.milp.solver import Milp  # loads HiGHS, which a quick try never needs

    return Milp(reduced, search, monitor)


def _is_small(merged: MergedNetwork | Scenarios) -> bool:
    return len(merged.network.tails) <= MOST_EDGES_IF_SMALL


def _most_table_work(merged: MergedNetwork) -> int:
    return ENDLESS if _is_small(merged) else MOST_TABLE_WORK_IF_LARGE
