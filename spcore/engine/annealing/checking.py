"""Anneal on the critical cases alone, and check a design against all before it is reported.

A case that the check makes buy something becomes critical. Buying never harms the cases before it,
so after one pass the design serves them all. A short run then drops what has become needless.
"""

from collections.abc import Iterator

import numpy as np

from spcore.engine.annealing import tuning
from spcore.engine.annealing.annealer import Annealer, Progress
from spcore.engine.annealing.critical import serve_new
from spcore.engine.annealing.setup import with_more_room
from spcore.engine.graphs.maxflow import NO_EDGE
from spcore.engine.kernels.arrays import Ints
from spcore.engine.model.network import Plan
from spcore.engine.model.question import Question
from spcore.engine.model.scenarios import Scenarios


class CheckingAnnealer(Annealer):
    """Looks for a cheap design that serves every scenario and failure of a question."""

    _takes_detours = False

    def __init__(self, question: Question, stop: Ints) -> None:
        self._asked = question  # designs are reported for this one, and sought for the spread one
        if len(question.needs) == 1:
            question = question.with_terminals_spread()
        super().__init__(question, stop)
        self._question = question
        self._is_checked = False  # whether the best design has just passed the check
        # From the network's edges to those here, and back. NO_EDGE finds itself, at the end.
        self._origins = np.append(self._step_network.origins, NO_EDGE)
        self._edge_of = np.full(len(question.network.tails) + 1, NO_EDGE)
        self._edge_of[self._origins[:-1]] = np.arange(self.edges)

    def run(self, work: int, is_cool: bool = False) -> Iterator[None]:
        """As for one flow. But the first pause comes only once there is a checked design."""
        yield from (None for _ in super().run(work, is_cool) if work)
        while self._score > self._told:
            cases, work_before = int(self._critical.used[0]), int(self._totals.work)
            if not self._serve_all():
                self._has_design = False  # which ends the annealing
                return
            self._is_checked = True
            yield
            self._is_checked = False
            if self._critical.used[0] == cases:
                return
            # A run that is far shorter than the check would not earn the next one.
            worth = max(work, self._first_work, int(self._totals.work) - work_before)
            short = min(worth, self._child_work)
            yield from super().run(short, is_cool=True)

    def _serve_all(self) -> bool:
        """Make the best design serve every case, unless the solve is stopped or one cannot be.

        The scenarios are tried by blocks, and in each block the worst case is served first.
        """
        if not self._restart(self._best):
            return False
        question = self._question
        first, end = 0, len(question.needs)
        while first < end and not self._state.stop[0]:
            flow = question.flow_through(question.network.capacities_of(self._best_levels()))
            cases = next(flow.failed_cases(question.needs[first:]))
            self._totals.work += flow.work // tuning.NANOSECONDS_PER_WORK
            if not self._serve(first + cases.scenarios, self._edge_of[cases.failures]):
                return False
            # A case that fails with every edge working may hide failures that do no more harm.
            if question.network.can_fail is None or NO_EDGE not in cases.failures:
                first += flow.block
        return first >= end

    def _serve(self, scenarios: Ints, failures: Ints) -> bool:
        while len(scenarios):
            if self._critical.used[0] == len(self._critical.flows):
                self._state, self._critical = with_more_room(self._state, self._critical)
            served = serve_new(self._state, self._critical, scenarios, failures)
            if not served:
                return False
            scenarios, failures = scenarios[served:], failures[served:]
        self._take_state()
        return True

    def _has_news(self) -> bool:
        return self._is_checked and super()._has_news()

    def progress(self) -> Progress:
        """As for one flow, with the critical cases of a new design."""
        progress = super().progress()
        if progress.levels is None:
            return progress
        critical = self._critical
        cases = np.column_stack((critical.scenarios, self._origins[critical.failures]))
        return progress._replace(
            levels=self._asked.network.with_free_levels(progress.levels),
            flow=self._asked.demand,
            critical=tuple(map(tuple, cases[: critical.used[0]].tolist())),
        )


def annealer_for(question: Question, stop: Ints, budget: int | None = None) -> Annealer:
    """Choose how the annealer is to serve a question's cases: by critical flows, or by detours."""
    is_small = len(question.network.tails) <= tuning.MOST_EDGES_FOR_CRITICAL_FAILURES
    if len(question.needs) > 1 or (question.has_several_flows and is_small and budget is None):
        return CheckingAnnealer(question, stop)
    return Annealer(question, stop, budget)


def first_design(scenarios: Scenarios) -> Plan:
    """Make a valid design, for when a limit has ended a solve before it had one."""
    first = next(CheckingAnnealer(scenarios.question, np.zeros(1, np.int64)).improve())
    assert first.levels is not None
    scenarios.critical = list(first.critical)
    return scenarios.completed(first.levels, first.flow)
