"""Close a search's gap from both ends, in rounds of growing width. Notebook 08 shows the rounds.

A round is a restricted pass, which finds designs, and then a relaxed one, which proves a bound.
The relaxed pass's tables prune the next round, which starts from the other end.
"""

import math
from collections.abc import Callable

from spcore.engine.augmenting.relaxation import Prices, Relaxation
from spcore.engine.frontiers.merged_network import MergedNetwork
from spcore.engine.kernels.jit import FULL, STOPPED, TOO_HARD
from spcore.engine.kernels.monitor import Monitor, Stopped
from spcore.engine.model.network import Plan
from spcore.engine.model.search import CostSearch
from spcore.engine.tables.diagram import BACKWARD, BYTES_PER_ENTRY, FORWARD, Layout
from spcore.engine.tables.forecast import Round, work_to_finish
from spcore.engine.tables.order import Order
from spcore.engine.tables.passes import ARRIVED, Allocator, Course, Pass, Settings, first_rivals

# The width of the first relaxed pass. Most small networks need no more.
FIRST_WIDTH = 16
# Each round is this many times as wide as the last. With less, more rounds repeat the same work,
# and with more, the last round is needlessly wide.
GROWTH = 3
# A restricted pass is this many times narrower than a relaxed one: designs come easier than proofs.
NARROWING = 6
# But without a design to beat it is never narrower than this, since a poor first design often
# costs a whole round.
_LEAST_WIDTH = 8

# Work is counted in units of about a nanosecond. HiGHS's time grows with the edges, and with the
# relative gap that the linear relaxation leaves, and so the tables are allowed that much more.
EFFORT_PER_EDGE = 10**9
_LEAST_ALLOWANCE = 2 * 10**9  # spent only if the forecast says that it will do
MOST_EFFORT = 2 * 10**10
# Where that gap is a tenth, rounded cuts mostly close it sooner than the tables do. At a fifth the
# two are about even.
_LEAD_AT_FULL_GAP = 25 * 10**9
# After a round with less overflow than this, the tables mostly finish first whatever the gap.
_SMALL_OVERFLOW = 18
# An order is given up at once if the effort allowed comes to less than this for each entry.
_LEAST_EFFORT_PER_ENTRY = 1024

# After a round of this much work, a better order is looked for,
_WORK_BEFORE_REORDERING = 2 * 10**6
# with one arc looked at for this much of that work, which takes about a fifth as long.
_WORK_PER_ARC_OF_ORDERING = 48
# A new order starts the rounds afresh, so its score must be below this share of the old one's.
_WORTH_REORDERING = 0.8

# The memory is shared by the diagram, the layers of each direction, and the candidates.
_SHARES_OF_MEMORY = 4


class Tables:
    """The method of cut tables, for a demand. It pauses after each round."""

    name = "tables"

    def __init__(
        self, layout: Layout, search: CostSearch, prices: Callable[[], Prices], monitor: Monitor
    ) -> None:
        self.search = search
        self.spent = 0  # the work of all passes so far
        self._layout = layout
        self._prices = prices
        self._monitor = monitor
        self._order: Order | None = None  # that of the rounds
        self._rounds: _Rounds | None = None

    @property
    def stage(self) -> str:
        """Tell the width of the next round."""
        return f"Cut tables, {self._rounds.width if self._rounds else FIRST_WIDTH:,} at a time"

    @property
    def is_nearly_exact(self) -> bool:
        """Whether the last round suggests that one or two more will finish."""
        return self._rounds is not None and self._rounds.overflow < _SMALL_OVERFLOW

    @property
    def allowance(self) -> int:
        """The work that the search is still worth, before HiGHS gets it for good."""
        effort = int(EFFORT_PER_EDGE * len(self._layout.network.tails) * self._relaxed_gap**2)
        return min(max(_LEAST_ALLOWANCE, effort), MOST_EFFORT) - self.spent

    @property
    def lead(self) -> int:
        """The work that the search is still worth, before HiGHS gets a trial."""
        return int(_LEAD_AT_FULL_GAP * self._relaxed_gap**3) - self.spent

    @property
    def _relaxed_gap(self) -> float:
        """The share of the avoidable cost that the linear relaxation leaves unproved."""
        network = self._layout.network
        unavoidable = int(network.costs[network.first_level[:-1]].sum())
        proved = max(self._prices().bound - unavoidable, 0)
        return 1 - proved / max(self.search.ceiling + 1 - unavoidable, 1)

    def run(self, work: int) -> int | None:
        """Go on with a round, unless memory is full or the forecast is that `work` will not do."""
        if self._layout.network.unit_costs is not None:
            return None  # a table holds capacities alone, and cannot price a flow
        most = self.spent + work
        self.search.prove(self._prices().bound)
        if not self._rounds and not self.search.done:
            self._reorder(0, most)
        rounds = self._rounds
        if not rounds or self.search.done or rounds.work_to_finish() > work:
            return None
        before = rounds.work
        is_finished = rounds.play(work, self._take)
        done = rounds.work - before
        self.spent += done
        if is_finished and done > _WORK_BEFORE_REORDERING and not self.search.done:
            self._reorder(done // _WORK_PER_ARC_OF_ORDERING, most)
        return done

    def _reorder(self, effort: int, most: int) -> None:
        """Look for a better order, and start afresh on it."""
        order = self._layout.find_order(effort)
        if not order or (self._order and order.score >= _WORTH_REORDERING * self._order.score):
            return
        if rounds := self._rounds_on(order, most):
            self._rounds, self._order = rounds, order

    def _rounds_on(self, order: Order, most: int) -> "_Rounds | None":
        """Set the rounds up, unless the diagram is too large for memory or for the `most` work."""
        layout = self._layout
        fitting = self._monitor.memory // _SHARES_OF_MEMORY // BYTES_PER_ENTRY
        if layout.entries_of(order) > min(fitting, most // _LEAST_EFFORT_PER_ENTRY):
            return None
        diagram = layout.diagram_of(order, self._prices())
        return _Rounds(Course(layout.terms, *diagram), self.search, self._monitor)

    def _take(self, plan: Plan) -> bool:
        """Take a pass's design, and tell whether the round may go on."""
        self.search.offer(plan)
        return True


def tables_on(
    merged: MergedNetwork, search: CostSearch, relaxation: Relaxation, monitor: Monitor
) -> Tables:
    """Set the tables up for a demand on a merged network."""
    layout = Layout(merged.network, merged.graph, search.demand)
    return Tables(layout, search, lambda: relaxation.prices, monitor)


class _Rounds:
    """The rounds on one order."""

    def __init__(self, course: Course, search: CostSearch, monitor: Monitor) -> None:
        self.course = course
        self.search = search
        self.monitor = monitor
        self.width = FIRST_WIDTH
        self.trusted_width = 0  # rounds up to this width are played whatever the forecast
        self.work = 0
        self._allocator = Allocator(course, monitor.memory // _SHARES_OF_MEMORY)
        self._direction = FORWARD
        self._rivals = first_rivals(course.diagram)
        self._pass: Pass | None = None  # the one under way
        self._out_of_memory = False
        self._finished: list[Round] = []
        self._work_of_finished = 0

    @property
    def overflow(self) -> float:
        """That of the last finished round."""
        return self._finished[-1].overflow if self._finished else math.inf

    def work_to_finish(self) -> float:
        """Forecast the work that is still needed."""
        if self._out_of_memory:
            return math.inf
        if self.width <= self.trusted_width:
            return 0
        return work_to_finish(self._finished) - (self.work - self._work_of_finished)

    def play(self, effort: int, take: Callable[[Plan], bool]) -> bool:
        """Go on with a round. Tell whether it was finished, before effort or memory ran out.

        Each design goes to `take`, which ends the round if it refuses one.
        """
        most_work = self.work + effort
        if not self._pass and not self._start_round():
            return False
        while (current := self._pass) and not self.search.done:
            ending = self._advance(current, most_work - self.work)
            if ending == ARRIVED and (plan := current.cheapest_design()) and not take(plan):
                return False
            if ending == STOPPED:
                raise Stopped
            if ending == FULL:
                self._pass = None
                self._out_of_memory = True
            if ending in (FULL, TOO_HARD):
                return False
            if current.settings.relaxed:
                self._end_round(current)
            else:
                relaxed = Settings(self._direction, relaxed=True, width=self.width)
                self._pass = Pass(self.course, relaxed, self._rivals, current.room)
        return True

    def _start_round(self) -> bool:
        if not (room := self._allocator.room_for(self.width)):
            self._out_of_memory = True
            return False
        if self.search.best and not self._finished:  # so narrow a pass would seldom beat that
            settings = Settings(self._direction, relaxed=True, width=self.width)
        else:
            width = max(math.ceil(self.width / NARROWING), 1 if self.search.best else _LEAST_WIDTH)
            settings = Settings(self._direction, relaxed=False, width=width)
        self._pass = Pass(self.course, settings, self._rivals, room)
        return True

    def _end_round(self, relaxed: Pass) -> None:
        self._finished.append(Round(self.work - self._work_of_finished, relaxed.progress.overflow))
        self._work_of_finished = self.work
        self._rivals = relaxed.room.store
        self._direction = BACKWARD if self._direction == FORWARD else FORWARD
        self.width *= GROWTH
        self._pass = None

    def _advance(self, current: Pass, effort: int) -> int:
        """Let a pass go on, and tell the search its bound."""
        before, ceiling = current.progress.work, self.search.target
        ending = current.advance(ceiling, effort, self.monitor.stop)
        self.work += current.progress.work - before
        self.search.prove(min(current.progress.bound, ceiling + 1))
        return ending
