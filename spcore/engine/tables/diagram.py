"""All the cuts of a network, as the paths through a layered diagram. Notebook 08 has the tables.

Step i passes the i-th edge of an order, and layer i lies just before it. A layer's *entries* are
the ways to put its boundary on the two sides of a cut and, with failures, to have the failed edge
behind or ahead. A *move* joins an entry before a step to one after it, and says how much of the
edge's capacity the cut then counts. A design is valid if on every path that adds up to the demand.

With several scenarios, each has its own copy of every entry and move. Supplies and needs are then
not edges at the terminals but *credits*: what a cut counts for the side that a vertex is on.

Each edge's levels must rise in both cost and capacity, and a design has one level of every edge.
The entries and moves that the first levels already satisfy are left out.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from spcore.engine.augmenting.relaxation import Prices
from spcore.engine.graphs.maxflow import SINK, SOURCE, Graph, tail_of
from spcore.engine.kernels.arrays import Flags, Floats, Ints
from spcore.engine.kernels.bits import without_bit
from spcore.engine.kernels.jit import inner, kernel
from spcore.engine.model.network import Levels, Network
from spcore.engine.tables.order import LOOSE, Order, find_order

# Past this boundary size a single table has thousands of entries, and HiGHS is the better bet.
WIDEST_BOUNDARY = 11
# What a diagram takes in all, for each entry of its order.
BYTES_PER_ENTRY = 250

# The directions of a pass.
FORWARD, BACKWARD = range(2)
# Kinds of move. The cut counts none of the edge's capacity, all of it, or what survives a failure.
UNCUT, CUT, FAILED = range(3)
# In place of an entry that was left out.
SATISFIED = -1

# A step may hold two more vertices than the order counts for it, and a failure adds half as many
# moves again.
_MOVES_PER_ENTRY = 6
_FAILURE_BEHIND = 1  # the lowest bit of a placing, if there are failures
_NO_BIT = -1


class Terms(NamedTuple):
    """What the edges offer, and what each cut must have, in a form that kernels can take."""

    demand: int
    levels: Levels
    one_way: Flags  # (edges,)
    failure_bits: int  # 1 if the design must survive a failure, else 0
    can_fail: Flags  # (edges,)
    surviving: Ints  # (levels,) the capacity that is left after a failure
    credits: Ints  # (scenarios, vertices, 2) on the SOURCE's side and on the SINK's


class Diagram(NamedTuple):
    """The layers and the moves. Entries are numbered from 0 in each layer."""

    edges: Ints  # (steps,) the edge that each step passes
    entries_at: Ints  # (layers + 1,) where each layer starts, in `least` and `most`
    moves_at: Ints  # (steps + 1,) where each step starts, in the arrays of moves
    origins: Ints  # (2, moves) the entry that a move leaves, in each direction
    kinds: Ints  # (moves,) UNCUT, CUT or FAILED
    credits: Ints  # (moves,) those of the vertices that join the boundary in the move
    least: Ints  # (2, entries) in each direction, the tables of all edges' first levels
    most: Ints  # (2, entries) and those of their last levels


class PricedCuts(NamedTuple):
    """The linear relaxation's bound on the cost of the edges beyond a layer.

    That is `base`, plus the sum of `weights` times what a table lacks of the demand at `entries`.
    """

    base: Floats  # (2, layers) in each direction
    entries: Ints  # (2, layers, slots) in each direction; SATISFIED lacks nothing
    weights: Floats  # (layers, slots) ended by a 0


class _Boundary(NamedTuple):
    """The boundary, as the layout moves along. Each vertex has a bit of a placing."""

    sides: Ints  # (vertices,) SOURCE, SINK or LOOSE
    ahead: Ints  # (vertices,) how many of its edges are yet to be passed
    bits: Ints  # (vertices,) the position of its bit, which holds its side
    members: Ints  # (vertices,) those on the boundary, by rising bit


def _terms_of(network: Network, demand: int, credits: Ints) -> Terms:
    none = np.zeros(len(network.tails), np.bool_)
    one_way = none if network.one_way is None else network.one_way
    if network.can_fail is None:
        return Terms(demand, network.levels, one_way, 0, none, network.capacities, credits)
    return Terms(demand, network.levels, one_way, 1, network.can_fail, network.surviving, credits)


class Layout:
    """Makes the diagram of a network and a demand for any order."""

    def __init__(
        self, network: Network, graph: Graph, demand: int, credits: Ints | None = None
    ) -> None:
        """`graph` links the network's edges, and `credits` go by its numbers for the vertices."""
        self.network = network
        self._graph = graph
        if credits is None:
            credits = np.zeros((1, len(graph.first) - 1, 2), np.int64)
        self.terms = _terms_of(network, demand, credits)

    @cached_property
    def _sides(self) -> Ints:
        sides = np.empty(len(self._graph.first) - 1, np.int64)
        _fix_sides(self._graph, self.terms, sides)
        return sides

    def find_order(self, effort: int = 0) -> Order | None:
        """Order the edges, unless the boundary is too large."""
        return find_order(self._graph, self._sides, WIDEST_BOUNDARY, effort)

    def entries_of(self, order: Order) -> int:
        """Return the most entries that an order's diagram can have."""
        return len(self.terms.credits) * (order.entries + 1) << self.terms.failure_bits

    def diagram_of(self, order: Order, prices: Prices) -> tuple[Diagram, PricedCuts]:
        """Lay out the cuts, and price them."""
        layers, entries = len(order.edges) + 1, self.entries_of(order)
        diagram = Diagram(
            edges=order.edges,
            entries_at=np.zeros(layers + 1, np.int64),
            moves_at=np.zeros(layers, np.int64),
            origins=np.empty((2, _MOVES_PER_ENTRY * entries), np.int64),
            kinds=np.empty(_MOVES_PER_ENTRY * entries, np.int64),
            credits=np.empty(_MOVES_PER_ENTRY * entries, np.int64),
            least=np.empty((2, entries), np.int64),
            most=np.empty((2, entries), np.int64),
        )
        slots = WIDEST_BOUNDARY + 3  # k vertices make at most k + 1 priced cuts
        priced = PricedCuts(
            base=np.empty((2, layers)),
            entries=np.zeros((2, layers, slots), np.int64),
            weights=np.zeros((layers, slots)),
        )
        sides = self._sides
        room = np.empty((3, len(sides)), np.int64), np.empty(entries, np.int64)
        _fill(self._graph, self.terms, prices, sides, diagram, priced, *room)
        return diagram, priced


@kernel
def _fill(
    graph: Graph,
    terms: Terms,
    prices: Prices,
    sides: Ints,
    diagram: Diagram,
    priced: PricedCuts,
    by_vertex: Ints,
    by_entry: Ints,
) -> None:
    """Fill `diagram` and `priced`. `by_vertex` (3, vertices) and `by_entry` are working room."""
    _add_up_prices(diagram.edges, prices.of_edges, prices.margin, priced.base)
    boundary = _Boundary(sides, by_vertex[0], by_vertex[1], by_vertex[2])
    _lay_out(graph, terms, prices.potential, boundary, diagram, priced)
    _drop_satisfied(terms, diagram, priced.entries, by_entry)


@kernel
def _fix_sides(graph: Graph, terms: Terms, sides: Ints) -> None:
    """No cut that matters parts a terminal from a vertex with which it can exchange the demand."""
    for vertex in range(len(sides)):
        sides[vertex] = LOOSE
    sides[SOURCE] = SOURCE
    sides[SINK] = SINK
    for terminal in (SOURCE, SINK):
        for at in range(graph.first[terminal], graph.first[terminal + 1]):
            arc = graph.arcs[at]
            edge, neighbour = arc >> 1, graph.heads[arc]
            arc_of_flow = arc if terminal == SOURCE else arc ^ 1
            is_open = arc_of_flow == 2 * edge or not terms.one_way[edge]
            is_ample = terms.surviving[terms.levels.first[edge]] >= terms.demand
            if is_open and is_ample and sides[neighbour] == LOOSE:
                sides[neighbour] = terminal


@inner
def _add_up_prices(edges: Ints, edge_prices: Floats, margin: float, base: Floats) -> None:
    """The base at a layer is the price of the edges beyond it, less a margin for rounding."""
    steps = len(edges)
    base[FORWARD, steps] = -margin
    base[BACKWARD, 0] = -margin
    for step in range(steps):
        base[BACKWARD, step + 1] = base[BACKWARD, step] + edge_prices[edges[step]]
    for step in range(steps - 1, -1, -1):
        base[FORWARD, step] = base[FORWARD, step + 1] + edge_prices[edges[step]]


@inner
def _lay_out(
    graph: Graph,
    terms: Terms,
    potential: Floats,
    boundary: _Boundary,
    diagram: Diagram,
    priced: PricedCuts,
) -> None:
    """Write every layer and every move.

    A *placing* has the failure's bit lowest, if there is one, and then a bit for each member of the
    boundary. So `low`, here and in the helpers, is the position of the first member's bit. An
    entry's number is its placing times the number of scenarios, plus its scenario.
    """
    low, scenarios = terms.failure_bits, len(terms.credits)
    for vertex in range(len(boundary.sides)):
        boundary.ahead[vertex] = graph.first[vertex + 1] - graph.first[vertex]
        boundary.bits[vertex] = _NO_BIT
    size = 0
    for layer in range(len(diagram.edges) + 1):
        diagram.entries_at[layer + 1] = diagram.entries_at[layer] + (scenarios << (size + low))
        _price_layer(potential, boundary.members[:size], low, priced, layer)
        if layer == len(diagram.edges):
            break
        edge = diagram.edges[layer]
        tail, head = tail_of(graph, 2 * edge), graph.heads[2 * edge]
        old_size = size
        for vertex in (head, tail):
            boundary.ahead[vertex] -= 1
            if boundary.sides[vertex] == LOOSE and boundary.bits[vertex] == _NO_BIT:
                boundary.bits[vertex] = size + low
                boundary.members[size] = vertex
                size += 1
        _write_moves(terms, boundary, (old_size, size), (tail, head), diagram, layer)

        staying = 0
        for place in range(size):
            vertex = boundary.members[place]
            if boundary.ahead[vertex]:
                boundary.members[staying] = vertex
                boundary.bits[vertex] = staying + low
                staying += 1
        size = staying


@inner
def _price_layer(
    potential: Floats, members: Ints, low: int, priced: PricedCuts, layer: int
) -> None:
    """Each threshold makes a cut, with the higher potentials on the sink's side.

    An entry's weight is the length of the range of thresholds that give it. Prices take no notice
    of failures, so they go with the entries that leave none for the rest of the pass. There are no
    prices with several scenarios, so a placing is an entry.
    """
    threshold = 0.0
    slot = 0
    while threshold < potential[SINK]:
        entry = 0
        next_threshold = potential[SINK]
        for place in range(len(members)):
            if potential[members[place]] > threshold:
                entry |= SINK << (place + low)
                next_threshold = min(next_threshold, potential[members[place]])
        priced.entries[FORWARD, layer, slot] = entry | (_FAILURE_BEHIND if low else 0)
        priced.entries[BACKWARD, layer, slot] = entry
        priced.weights[layer, slot] = next_threshold - threshold
        threshold = next_threshold
        slot += 1


@inner
def _write_moves(
    terms: Terms,
    boundary: _Boundary,
    sizes: tuple[int, int],
    ends: tuple[int, int],
    diagram: Diagram,
    step: int,
) -> None:
    """Go through the ways to place the boundary. Its `sizes` are without and with both `ends`."""
    edge, low, scenarios = diagram.edges[step], terms.failure_bits, len(terms.credits)
    old_size, size = sizes
    loses_all = terms.surviving[terms.levels.first[edge + 1] - 1] == 0
    move = diagram.moves_at[step]
    for placing in range(1 << (size + low)):
        before = placing & ((1 << (old_size + low)) - 1)  # without the vertices that join
        after = placing
        for place in range(size - 1, -1, -1):
            if not boundary.ahead[boundary.members[place]]:
                after = without_bit(after, place + low)
        tail_side = _side_of(boundary, ends[0], placing)
        head_side = _side_of(boundary, ends[1], placing)
        is_cut = tail_side != head_side and (tail_side == SOURCE or not terms.one_way[edge])
        may_fail = is_cut and terms.can_fail[edge] and not placing & _FAILURE_BEHIND
        for scenario in range(scenarios):
            credit = 0
            for vertex in boundary.members[old_size:size]:
                credit += terms.credits[scenario, vertex, _side_of(boundary, vertex, placing)]
            origin, target = before * scenarios + scenario, after * scenarios + scenario
            move = _add_move(diagram, move, origin, target, CUT if is_cut else UNCUT, credit)
            if may_fail:
                target += _FAILURE_BEHIND * scenarios
                kind = UNCUT if loses_all else FAILED
                move = _add_move(diagram, move, origin, target, kind, credit)
    diagram.moves_at[step + 1] = move


@inner
def _side_of(boundary: _Boundary, vertex: int, placing: int) -> int:
    if boundary.sides[vertex] == LOOSE:
        return int(placing >> boundary.bits[vertex] & 1)
    return int(boundary.sides[vertex])


@inner
def _add_move(diagram: Diagram, move: int, before: int, after: int, kind: int, credit: int) -> int:
    diagram.origins[FORWARD, move] = before
    diagram.origins[BACKWARD, move] = after
    diagram.kinds[move] = kind
    diagram.credits[move] = credit
    return move + 1


@inner
def step_at(steps: int, direction: int, turn: int) -> tuple[int, int, int]:
    """Return the step that a pass takes at some turn, the layer it leaves, and that it reaches."""
    if direction == FORWARD:
        return turn, turn, turn + 1
    step = steps - 1 - turn
    return step, step + 1, step


@inner
def _counted(terms: Terms, level: int) -> tuple[int, int, int]:
    """Return the capacity that each kind of move counts, at a level."""
    return 0, terms.levels.capacities[level], terms.surviving[level]


@inner
def _drop_satisfied(terms: Terms, diagram: Diagram, priced: Ints, numbers: Ints) -> None:
    """Leave out what lies on no path that the first levels fail. `numbers` (entries,) is room."""
    for direction in range(2):
        _fill_tables(terms, diagram, direction, False)
        _fill_tables(terms, diagram, direction, True)
    at, least = diagram.entries_at, diagram.least
    for layer in range(len(at) - 1):
        kept = 0
        for entry in range(at[layer], at[layer + 1]):
            numbers[entry] = SATISFIED
            if least[FORWARD, entry] + least[BACKWARD, entry] < terms.demand:
                numbers[entry] = kept
                kept += 1
        for direction in range(2):
            for slot in range(priced.shape[2]):
                priced[direction, layer, slot] = numbers[at[layer] + priced[direction, layer, slot]]
    _keep_moves(terms, diagram, numbers)
    _keep_entries(diagram, numbers)


@inner
def _fill_tables(terms: Terms, diagram: Diagram, direction: int, last_levels: bool) -> None:
    """Fill `least` or `most`, by shortest paths through the diagram."""
    tables = diagram.most[direction] if last_levels else diagram.least[direction]
    steps, at = len(diagram.edges), diagram.entries_at
    start = 0 if direction == FORWARD else steps
    for entry in range(at[-1]):
        tables[entry] = 0 if at[start] <= entry < at[start + 1] else terms.demand
    for turn in range(steps):
        step, here, there = step_at(steps, direction, turn)
        edge = diagram.edges[step]
        level = terms.levels.first[edge + 1] - 1 if last_levels else terms.levels.first[edge]
        counted = _counted(terms, level)
        for move in range(diagram.moves_at[step], diagram.moves_at[step + 1]):
            origin = at[here] + diagram.origins[direction, move]
            target = at[there] + diagram.origins[1 - direction, move]
            added = counted[diagram.kinds[move]] + diagram.credits[move]
            tables[target] = min(tables[target], tables[origin] + added)


@inner
def _keep_moves(terms: Terms, diagram: Diagram, numbers: Ints) -> None:
    """Keep the moves on which the first levels fall short, between the entries' new `numbers`."""
    kept = 0
    for step in range(len(diagram.edges)):
        counted = _counted(terms, terms.levels.first[diagram.edges[step]])
        first_move = diagram.moves_at[step]
        diagram.moves_at[step] = kept
        for move in range(first_move, diagram.moves_at[step + 1]):
            before = diagram.entries_at[step] + diagram.origins[FORWARD, move]
            after = diagram.entries_at[step + 1] + diagram.origins[BACKWARD, move]
            kind, credit = diagram.kinds[move], diagram.credits[move]
            elsewhere = diagram.least[FORWARD, before] + diagram.least[BACKWARD, after]
            if elsewhere + counted[kind] + credit < terms.demand:
                kept = _add_move(diagram, kept, numbers[before], numbers[after], kind, credit)
    diagram.moves_at[-1] = kept


@inner
def _keep_entries(diagram: Diagram, numbers: Ints) -> None:
    """Close up `least` and `most` over the entries that are SATISFIED."""
    kept = 0
    for layer in range(len(diagram.entries_at) - 1):
        first_entry = diagram.entries_at[layer]
        diagram.entries_at[layer] = kept
        for entry in range(first_entry, diagram.entries_at[layer + 1]):
            if numbers[entry] != SATISFIED:
                for direction in range(2):
                    diagram.least[direction, kept] = diagram.least[direction, entry]
                    diagram.most[direction, kept] = diagram.most[direction, entry]
                kept += 1
    diagram.entries_at[-1] = kept
