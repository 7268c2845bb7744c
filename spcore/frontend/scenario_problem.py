"""A question with many scenarios, checked once and turned into the engine's `Question`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from spcore.design.arithmetic import as_fraction, fraction_sum
from spcore.engine.kernels.arrays import Ints
from spcore.engine.model.question import Question
from spcore.errors import Number
from spcore.frontend.columns import Attribute
from spcore.frontend.problem import Problem
from spcore.frontend.scale import TOLERANCE, Scale
from spcore.frontend.scenario_tables import Tables

# Long floats get a unit in which so many times the demand fits, since a cut adds up many supplies.
_HEADROOM = 64


class ScenarioProblem(Problem):
    """A problem whose terminals have each node's largest amounts, and whose scale suits them all.

    Attributes
    ----------
    labels : list
        The name of each scenario.
    question : Question
        On the links alone. They and their levels have the same numbers as in `network`.
    """

    def __init__(
        self,
        G: nx.Graph,
        tables: Tables,
        cost: Attribute,
        capacity: Attribute,
        failures: int = 0,
        **options: Any,
    ) -> None:
        """The `options` are those of a `Problem`."""
        self.labels, self._supplies, self._demands = tables
        self._pose: Callable[..., Problem] = partial(
            Problem, G, cost=cost, capacity=capacity, failures=failures, **options
        )
        self._amounts = self._supplies.amounts + self._demands.amounts
        source, sink = self._supplies.peaks, self._demands.peaks
        super().__init__(G, source, sink, cost, capacity, failures, **options)
        # Without their edges, the two terminals are vertices with no need.
        self.question = Question(self.network.only(np.arange(self.links)), self._needs())

    def in_scenario(self, scenario: int) -> Problem:
        """Pose one scenario as a question by itself. Its links and levels keep their numbers."""
        return self._pose(self._supplies.in_scenario(scenario), self._demands.in_scenario(scenario))

    def _scale_capacities(
        self, capacities: list[Any], outage: Attribute | None
    ) -> tuple[Scale, Scale | None]:
        """Scale the scenarios' amounts along with the capacities, so that they share a unit."""
        levels = len(capacities)
        self._first_outage = levels + len(self._amounts)
        both, outages = super()._scale_capacities(capacities + self._amounts, outage)
        self._units = both.integers[levels:]
        return replace(both, values=both.values[:levels], integers=both.integers[:levels]), outages

    def _ample(self, values: Sequence[Number]) -> Number:
        """Return a capacity that carries any flow, many times over."""
        outages = (outage for outage in values[self._first_outage :] if outage != math.inf)
        most_flow = fraction_sum(self._demands.peaks.values())
        return _HEADROOM * most_flow + as_fraction(max(outages, default=0))

    def _needs(self) -> Ints:
        supplies, demands = np.split(self._units, [len(self._supplies.amounts)])
        if self.capacity.approximate:  # everything was rounded up, so ask for a little less
            demands = np.maximum(demands - demands // int(1 / TOLERANCE) - 1, demands > 0)
        sources = len(self._supplies.nodes)
        at_sources = self.heads[self.links :][:sources]
        at_sinks = self.tails[self.links :][sources:]
        needs = np.zeros((len(self.labels), self.vertices), np.int64)
        needs[:, at_sinks] = demands[self._demands.places]
        # No source need give more than all the sinks take.
        most = needs.sum(axis=1, keepdims=True)
        needs[:, at_sources] -= np.minimum(supplies[self._supplies.places], most)
        return needs
