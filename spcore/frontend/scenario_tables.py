"""Supplies and demands that differ from scenario to scenario, given as DataFrames.

A table has a row for each scenario, and a column for each node. Either side may instead be the same
in all scenarios. Rows are matched by their labels, and the k-th row of a repeated label goes with
the k-th on the other side: the night that the clocks go back has two hours of one name.
"""

import math
from collections import Counter
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx
import numpy as np

from spcore.design.arithmetic import checked
from spcore.design.facts import FrozenMapping, limits_of
from spcore.design.wording import some_of
from spcore.engine.kernels.arrays import Ints
from spcore.errors import InvalidInput, Number
from spcore.frontend.numbering import require_graph
from spcore.frontend.terminals import has_scenarios, read_side

if TYPE_CHECKING:
    import pandas


class Side(NamedTuple):
    """What the sources can give, or what the sinks take, in each scenario."""

    nodes: list[Hashable]
    amounts: list[Number]  # all that occur, checked
    places: Ints  # (scenarios, nodes) where each cell is in `amounts`
    peaks: dict[Hashable, Number]  # each node's largest amount
    same: Hashable | None = None  # a node or a mapping, if this side is no table

    def in_scenario(self, scenario: int) -> Hashable:
        """Return the source or the sink of a question about one scenario."""
        if self.same is not None:
            return self.same
        amounts = (self.amounts[place] for place in self.places[scenario].tolist())
        return FrozenMapping(zip(self.nodes, amounts, strict=True))


class Tables(NamedTuple):
    """The scenarios, in the order of the sinks' table if there is one."""

    labels: list[Hashable]
    supplies: Side
    demands: Side


def read_tables(G: nx.Graph, source: Any, sink: Any, demand: Number | None = None) -> Tables:
    """Check and match the two sides, of which at least one is a DataFrame."""
    require_graph(G)
    if demand is not None:
        if has_scenarios(sink) or sink not in G:
            raise InvalidInput(
                "With scenarios, each sink gets its whole amount: leave the demand out. It can "
                "only be given for a single sink node."
            )
        sink = {sink: demand}
    labels = _labels(sink, "sink") if has_scenarios(sink) else _labels(source, "source")
    if has_scenarios(source) and has_scenarios(sink):
        source = source.iloc[_matching_rows(_labels(source, "source"), labels)]
    tables = Tables(labels, _side(G, source, "source", labels), _side(G, sink, "sink", labels))
    for node, peak in tables.demands.peaks.items():
        if peak == math.inf:
            raise InvalidInput(
                f"With scenarios every sink needs a finite amount, and {node!r} has none: give a "
                "DataFrame, or a dict from each sink to its amount."
            )
    return tables


def _labels(table: "pandas.DataFrame", role: str) -> list[Hashable]:
    if not len(table):
        raise InvalidInput(f"The table of {role}s has no rows: give a row for each scenario.")
    unlabelled = table.index.to_frame().isna().any(axis=1).to_numpy().nonzero()[0]
    if len(unlabelled):
        raise InvalidInput(
            f"Row {unlabelled[0] + 1} of the table of {role}s has no label: give it one."
        )
    return list(table.index.tolist())


def _matching_rows(of_sources: list[Hashable], of_sinks: list[Hashable]) -> list[int]:
    """Return for each row of the sinks' table its row in the sources'."""
    sources, sinks = Counter(of_sources), Counter(of_sinks)
    if sources != sinks:
        differences = [
            f"the {role}s have {some_of(map(repr, extra))}, which the {other}s lack"
            + " or have less often" * any(label in others for label in extra)
            for role, other, extra, others in (
                ("source", "sink", sources - sinks, sinks),
                ("sink", "source", sinks - sources, sources),
            )
            if extra
        ]
        raise InvalidInput(
            f"The two tables list different scenarios: {'; '.join(differences)}. Rows are matched "
            "by their labels, so give both tables the same index."
        )
    rows: dict[Hashable, list[int]] = {label: [] for label in sources}
    for row in reversed(range(len(of_sources))):
        rows[of_sources[row]].append(row)
    return [rows[label].pop() for label in of_sinks]


def _side(G: nx.Graph, given: Any, role: str, labels: list[Hashable]) -> Side:
    if not has_scenarios(given):
        same = read_side(G, given, role)
        limits = dict(limits_of(same))
        places = np.tile(np.arange(len(limits)), (len(labels), 1))
        return Side(list(limits), list(limits.values()), places, limits, same)
    nodes = given.columns.tolist()
    if not given.columns.is_unique:
        repeated = some_of(repr(node) for node, times in Counter(nodes).items() if times > 1)
        raise InvalidInput(
            f"The table of {role}s has several columns for {repeated}: add them up first."
        )
    try:
        read_side(G, nodes, role)
    except InvalidInput as error:
        raise InvalidInput(
            f"{error} The table needs a column for each node, and its scenarios' labels as its "
            "index."
        ) from None
    amounts: list[Number] = []
    places = np.empty(given.shape, np.int64)
    peaks = {}
    for number, (node, (_, column)) in enumerate(zip(nodes, given.items(), strict=True)):
        codes, values = _column(column, f"The amount of the {role} {node!r}", labels)
        places[:, number] = len(amounts) + codes
        amounts += values
        peaks[node] = max(values)
    return Side(nodes, amounts, places, peaks)


def _column(
    column: "pandas.Series", subject: str, labels: list[Hashable]
) -> tuple[Ints, list[Any]]:
    """Return a column's distinct amounts, and before them each cell's place among those."""
    codes, distinct = column.array.factorize()
    if codes.min() < 0:
        raise InvalidInput(
            f"{subject} is missing in scenario {labels[codes.argmin()]!r}: fill the gap, with 0 if "
            "there is nothing."
        )
    values = distinct.to_numpy()
    if values.dtype in (np.int64, np.float64) and values.min() >= 0:
        return codes, values.tolist()
    first_rows = np.unique(codes, return_index=True)[1].tolist()
    return codes, [
        checked(column.array[row], f"{subject} in scenario {labels[row]!r}") for row in first_rows
    ]
