"""The cutting-plane method: solve the relaxation, add cuts that it violates, and solve again."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spcore.engine.kernels.arrays import Flags, Floats, Ints
from spcore.engine.milp.choices import Choices
from spcore.engine.milp.linear import LinearProgram
from spcore.engine.milp.model import Model
from spcore.engine.milp.rows import Rows
from spcore.engine.milp.separation import Origins, Separator
from spcore.engine.model.search import CostSearch

# Steps are removed when this share of them can go, since a removal costs a fresh factorisation.
_LEAST_REMOVED = 0.05
# The cuts have tailed off when so many rounds have closed less than this share of the gap.
TAIL_ROUNDS = 6
_TAIL_SHARE = 0.015
# With no good design to measure by, the gap could be anything. It counts as at most this share.
_WIDEST_GAP = 0.1
_TOLERANCE = 1e-6


class Tightening:
    """Raises a search's bound, and removes from a model the steps that no better design can use."""

    def __init__(self, highs: Any, model: Model, search: CostSearch) -> None:
        """`highs` is a fresh instance of the solver, from `highs.one_thread`."""
        self._search = search
        self._model = model
        self._linear = LinearProgram(highs, model)
        # With several flows, the first family holds for them all, and each has one of its own.
        flows = range(len(model.cases) * model.choices.has_several_flows)
        self._families = [_Family(model, flow) for flow in (None, *flows)]
        self._family_of = np.empty(0, np.int64)  # (cuts,)

    @property
    def binding_cuts(self) -> Rows:
        """The cuts that the bound rests on."""
        return self._linear.cuts.only(self._linear.cut_prices > 0)

    @property
    def whole_steps(self) -> Ints | None:
        """The relaxation's steps, if it has chosen just one for each edge."""
        choices = self._model.choices
        steps = np.flatnonzero(self._linear.values[: len(choices.costs)] > 1 - _TOLERANCE)
        return steps if len(steps) == choices.edges else None

    def rounds(self) -> Iterator[int]:
        """Work until the cuts tail off. Yield the work done, whenever the bound may have risen."""
        linear = self._linear
        bounds: list[float] = []
        while True:
            work = linear.advance()
            self._search.prove(linear.least_cost)
            yield work
            if linear.is_stuck:
                return
            if not linear.is_optimal:
                continue
            bounds.append(linear.bound)
            self._remove_steps()
            if self._search.done or self._has_tailed_off(bounds):
                return
            self._drop_slack_cuts()
            yield self._add_cuts()

    def _has_tailed_off(self, bounds: list[float]) -> bool:
        # Each directed flow makes branching slower, and so more rounds worth while.
        rounds = TAIL_ROUNDS * (1 + self._model.choices.directed_flows)
        if len(bounds) <= rounds:
            return False
        gap = min(self._search.target - self._search.bound, _WIDEST_GAP * self._search.bound)
        return bounds[-1] - bounds[-1 - rounds] <= _TAIL_SHARE * gap

    def _remove_steps(self) -> None:
        """Remove the steps that are too dear. If an edge has none left, the proof is done."""
        choices = self._model.choices
        # The best design keeps its steps, for HiGHS to start from.
        kept = self._linear.may_cost_at_most(self._search.ceiling + 1)
        if not np.logical_or.reduceat(kept, choices.first_step[:-1]).all():
            self._search.prove(self._search.ceiling + 1)
        elif kept.mean() <= 1 - _LEAST_REMOVED:
            self._linear.keep_steps(kept)

    def _drop_slack_cuts(self) -> None:
        """Drop the cuts that hold with room to spare."""
        linear = self._linear
        kept = linear.cuts.shortfalls(linear.values) > -_TOLERANCE
        for number, family in enumerate(self._families):
            own = self._family_of == number
            family.keep(kept[own], linear.cut_prices[own] > 0)
        linear.keep_cuts(kept)
        self._family_of = self._family_of[kept]

    def _add_cuts(self) -> int:
        """Add the cuts that each family finds, and return the work done."""
        work = -sum(family.separator.work for family in self._families)
        for number, family in enumerate(self._families):
            cuts = family.violated(self._linear.values)
            self._linear.add_cuts(cuts)
            self._family_of = np.append(self._family_of, np.full(len(cuts.lows), number))
        return work + sum(family.separator.work for family in self._families)


class _Family:
    """The cuts about one of the model's flows, or for None those that hold in every case.

    The first kind may count the flow's amounts and directions. The second may use any scenario.
    """

    def __init__(self, model: Model, flow: int | None) -> None:
        self._model = model
        self._flow = flow
        self.separator = Separator(self._choices(), model.flow_unit)
        no_sets = np.empty((0, model.choices.vertices), np.bool_)
        self._origins = self._binding = Origins(no_sets, *np.empty((2, 0), np.int64))
        self._newest = 0  # the number of cuts from the last round

    def _choices(self) -> Choices:
        choices, flow = self._model.choices, self._flow
        return choices if flow is None else choices.for_one_flow(flow, self._model.cases[flow])

    def keep(self, kept: Flags, binds: Flags) -> None:
        """Credit the styles whose new cuts bind, and forget the cuts that are not `kept`."""
        newest = slice(len(binds) - self._newest, None)
        self.separator.reward(self._origins.styles[newest][binds[newest]])
        self._binding = self._origins.only(kept & binds)
        self._origins = self._origins.only(kept)

    def violated(self, values: Floats) -> Rows:
        """Find cuts that the model's columns violate, when they have these `values`."""
        choices = self._choices()
        of_flow = self._model.first_column(self._flow or 0) + np.arange(2 * choices.edges)
        columns = np.append(np.arange(len(choices.costs)), of_flow)
        cuts, origins = self.separator.separate(choices, values[columns], self._binding)
        self._newest = len(cuts.lows)
        self._origins = Origins._make(map(np.concatenate, zip(self._origins, origins, strict=True)))
        return cuts._replace(columns=columns[cuts.columns])
