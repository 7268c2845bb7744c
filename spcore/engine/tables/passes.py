"""One pass over the diagram, restricted or relaxed, from either end. Notebook 08 follows one.

A finished relaxed pass has, for every design within the ceiling and in every layer, a table that
dominates that design's. So its tables can serve as the rivals of passes from the other end, for
the same demand and any ceiling that is no higher.
"""

import math
from typing import NamedTuple

import numpy as np

from spcore.engine.kernels.arrays import NEVER, Ints
from spcore.engine.kernels.jit import FULL, TOO_HARD, inner, kernel
from spcore.engine.model.network import Plan
from spcore.engine.tables.branching import Scratch, Step, branch
from spcore.engine.tables.diagram import (
    BACKWARD,
    FAILED,
    FORWARD,
    Diagram,
    PricedCuts,
    Terms,
    step_at,
)
from spcore.engine.tables.layers import (
    MERGED,
    NUMBERS_PER_LAYER,
    NUMBERS_PER_ROW,
    Candidates,
    Layers,
    Rows,
    Store,
    layer_of,
    layers_in,
)
from spcore.engine.tables.signatures import MOST_PROBES, Probes, choose_probes, signature_of
from spcore.engine.tables.thinning import Groups, Kept, keep_undominated, merge_down, sort_rows

# How a pass ends, if not FULL, STOPPED or TOO_HARD: at the far end, or with no table left.
ARRIVED, DIED_OUT = range(2)

_WORK_PER_STEP = 300
_BYTES_PER_NUMBER = 8
_PER_CANDIDATE = 15
_PER_ENTRY = FAILED + 2  # one for each kind of move, and one for what a child lacks
# Rows may take this share of the memory for `Layers`. Tables take the rest.
_SHARE_FOR_ROWS = 0.25
# A narrow pass has few tables to tell apart, and would spend more on further probes than they save.
_PROBES_PER_WIDTH = 2


class Course(NamedTuple):
    """What all passes on one order share."""

    terms: Terms
    diagram: Diagram
    priced: PricedCuts


class Settings(NamedTuple):
    """What sets one pass apart."""

    direction: int
    relaxed: bool
    width: int  # the most tables kept in a layer


class Progress(NamedTuple):
    """How far a pass has come."""

    steps: int = 0
    work: int = 0
    bound: int = 0  # on the cost of any design within the ceiling
    dropped: int = NEVER  # the least bound of a table that was dropped for lack of width
    overflow: float = 0.0  # the sum of log(tables / width), over the layers with too many tables


class _Limits(NamedTuple):
    ceiling: int  # the most that a design of interest may cost
    work: int  # the pass pauses once it has done this much in all
    stop: Ints  # the monitor's flag


class Room(NamedTuple):
    """The arrays that a pass writes."""

    store: Store  # what it keeps
    by_candidate: Ints  # (_PER_CANDIDATE, candidates) behind `Candidates`, `Kept` and `Groups`
    candidate_tables: Ints
    by_entry: Ints  # (_PER_ENTRY, most entries of a table) behind `Scratch`


def first_rivals(diagram: Diagram) -> Store:
    """Return rivals for a first pass forward: all edges' last levels, at no cost."""
    layers = len(diagram.edges) + 1
    by_row = np.zeros((NUMBERS_PER_ROW, 1), np.int64)
    by_layer = np.zeros((NUMBERS_PER_LAYER, layers), np.int64)
    store = Store(by_row, diagram.most[BACKWARD], by_layer, np.empty((2, layers, 0), np.int64))
    _lay_one_table_each(store, diagram.entries_at)
    return store


@kernel
def _lay_one_table_each(store: Store, entries_at: Ints) -> None:
    layers = layers_in(store)
    for layer in range(len(entries_at) - 1):
        layers.row_counts[layer] = 1
        layers.table_starts[layer] = entries_at[layer]


class Allocator:
    """Makes room for the passes on one course, with `memory` bytes for each kind of table."""

    def __init__(self, course: Course, memory: int) -> None:
        at = course.diagram.entries_at
        self._numbers = memory // _BYTES_PER_NUMBER
        self._layers = len(at) - 1
        self._entries = int(at[-1])
        self._largest_table = _longest_span(at)
        self._most_levels = _longest_span(course.terms.levels.first)

    def room_for(self, width: int) -> Room | None:
        """A pass may well need less than it could, so this is None only if no table would fit."""
        layers, largest = self._layers, self._largest_table
        rows = min(width * layers, int(self._numbers * _SHARE_FOR_ROWS) // NUMBERS_PER_ROW)
        candidates = width * self._most_levels
        per_layer = NUMBERS_PER_LAYER + 2 * MOST_PROBES
        left_in_layers = self._numbers - NUMBERS_PER_ROW * rows - per_layer * layers
        left_in_candidates = self._numbers - _PER_CANDIDATE * candidates
        if min(left_in_layers, left_in_candidates) < largest:
            return None
        store = Store(
            by_row=np.empty((NUMBERS_PER_ROW, rows), np.int64),
            tables=np.empty(min(width * self._entries, left_in_layers), np.int64),
            by_layer=np.empty((NUMBERS_PER_LAYER, layers), np.int64),
            probes=np.empty((2, layers, min(_PROBES_PER_WIDTH * width, MOST_PROBES)), np.int64),
        )
        return Room(
            store,
            by_candidate=np.empty((_PER_CANDIDATE, candidates), np.int64),
            candidate_tables=np.empty(min(candidates * largest, left_in_candidates), np.int64),
            by_entry=np.empty((_PER_ENTRY, largest), np.int64),
        )


@kernel
def _longest_span(starts: Ints) -> int:
    longest = 0
    for place in range(len(starts) - 1):
        longest = max(longest, starts[place + 1] - starts[place])
    return longest


@inner
def _working_arrays(room: Room) -> tuple[Candidates, Kept, Groups, Scratch]:
    lines = room.by_candidate
    rows = Rows(lines[0], lines[1], lines[2], lines[3], room.candidate_tables)
    return (
        Candidates(rows, lines[4], lines[5]),
        Kept(lines[6], lines[7], lines[8], lines[9], lines[10]),
        Groups(lines[11], lines[12], lines[13], lines[14]),
        Scratch(room.by_entry[:-1], room.by_entry[-1]),
    )


class Pass:
    """A pass, which can be paused and taken up again."""

    def __init__(self, course: Course, settings: Settings, rivals: Store, room: Room) -> None:
        self.course = course
        self.settings = settings
        self.rivals = rivals
        self.room = room
        self.progress = Progress()

    def advance(self, ceiling: int, effort: int, stop: Ints) -> int:
        """Go on until the pass ends, or this call has done `effort` work. Return which it was.

        The ceiling may be lower than it was at the last call, but no higher.
        """
        limits = _Limits(ceiling, min(self.progress.work + effort, NEVER), stop)
        ending, self.progress = _advance(
            self.course, self.settings, self.rivals, self.room, self.progress, limits
        )
        return ending

    def cheapest_design(self) -> Plan | None:
        """Return the design of a pass that has ARRIVED, unless it leads through a merged table."""
        edges = self.course.diagram.edges
        levels = np.empty_like(edges)
        cost = _trace_back(self.room.store, edges, self.settings.direction, levels)
        return None if cost == NEVER else Plan(levels, cost, self.course.terms.demand)


@kernel
def _advance(
    course: Course,
    settings: Settings,
    rivals: Store,
    room: Room,
    progress: Progress,
    limits: _Limits,
) -> tuple[int, Progress]:
    """Take steps. Return how that ended, and the progress in all.

    A step branches on each table of the layer `here`, signs the children, drops the dominated ones,
    cuts the rest down to the width, and stores them as the layer `there`. TOO_HARD is a pause.
    """
    at, steps = course.diagram.entries_at, len(course.diagram.edges)
    layers, opposite = layers_in(room.store), layers_in(rivals)
    candidates, kept, groups, scratch = _working_arrays(room)
    width = settings.width
    work = progress.work
    bound = progress.bound
    dropped = progress.dropped
    overflow = progress.overflow
    for turn in range(progress.steps, steps):
        if work >= limits.work:
            return TOO_HARD, Progress(turn, work, bound, dropped, overflow)
        step, here, there = step_at(steps, settings.direction, turn)
        parent_size, size = at[here + 1] - at[here], at[there + 1] - at[there]
        if turn == 0:
            _start(layers, here, parent_size)

        parents, facing = layer_of(layers, here, parent_size), layer_of(opposite, there, size)
        view = _view_step(course, settings.direction, step, there, limits.ceiling)
        count, branching = branch(view, parents, facing, candidates, scratch, limits.stop)
        work += _WORK_PER_STEP + branching
        if count < 0:
            return count, Progress(turn, work, bound, dropped, overflow)
        if count == 0:
            return DIED_OUT, Progress(turn, work, max(bound, dropped), dropped, overflow)

        probes = Probes(layers.probe_entries[there], layers.probe_thresholds[there])
        tables = candidates.rows.tables[: count * size]
        chosen = choose_probes(tables, facing.tables, size, course.terms.demand, probes)
        layers.probe_counts[there] = chosen
        probes = Probes(probes.entries[:chosen], probes.thresholds[:chosen])
        for row in range(count):
            candidates.rows.signatures[row] = signature_of(tables, row * size, probes)

        # A restricted pass needs one more than its width, to know the best bound that it drops.
        enough = count if settings.relaxed else width + 1
        count, thinning = keep_undominated(candidates, count, size, kept, enough)
        work += thinning
        bound = max(bound, min(dropped, candidates.bounds[kept.rows[0]]))
        if count > width and settings.relaxed:
            overflow += math.log(count / width)
            work += merge_down(candidates.rows, size, kept, count, groups, width)
        elif count > width:
            dropped = min(dropped, candidates.bounds[kept.rows[width]])

        chosen_rows = kept.rows[: min(count, width)]
        sort_rows(chosen_rows, kept.spare, candidates.rows.costs, candidates.lacks)
        layers.first_rows[there] = layers.first_rows[here] + len(parents.costs)
        layers.table_starts[there] = layers.table_starts[here] + len(parents.tables)
        if not _store(candidates.rows, chosen_rows, size, layers, there):
            return FULL, Progress(turn, work, bound, dropped, overflow)
    return ARRIVED, Progress(steps, work, bound, dropped, overflow)


@inner
def _start(layers: Layers, layer: int, size: int) -> None:
    """Before any edge there is one table, of zeros, at no cost."""
    layers.first_rows[layer] = 0
    layers.row_counts[layer] = 1
    layers.table_starts[layer] = 0
    layers.probe_counts[layer] = 0
    layers.rows.costs[0] = 0
    layers.rows.signatures[0] = 0
    for entry in range(size):
        layers.rows.tables[entry] = 0


@inner
def _view_step(course: Course, direction: int, step: int, there: int, ceiling: int) -> Step:
    """Gather what `branch` needs for a step that leads to the layer `there`."""
    terms = course.terms
    diagram = course.diagram
    priced = course.priced
    opposite = BACKWARD if direction == FORWARD else FORWARD
    edge = diagram.edges[step]
    first, end = terms.levels.first[edge], terms.levels.first[edge + 1]
    first_move, end_move = diagram.moves_at[step], diagram.moves_at[step + 1]
    return Step(
        demand=terms.demand,
        ceiling=ceiling,
        first_level=first,
        costs=terms.levels.costs[first:end],
        capacities=terms.levels.capacities[first:end],
        surviving=terms.surviving[first:end],
        fails_in_part=terms.can_fail[edge] and terms.surviving[end - 1] > 0,
        origins=diagram.origins[direction][first_move:end_move],
        targets=diagram.origins[opposite][first_move:end_move],
        kinds=diagram.kinds[first_move:end_move],
        credits=diagram.credits[first_move:end_move],
        assured=diagram.least[opposite][diagram.entries_at[there] : diagram.entries_at[there + 1]],
        base_price=priced.base[direction, there],
        priced_entries=priced.entries[direction, there],
        weights=priced.weights[there],
    )


@inner
def _store(candidates: Rows, chosen: Ints, size: int, layers: Layers, layer: int) -> bool:
    """Copy the chosen candidates into a layer. Tell whether there was room."""
    rows = layers.rows
    first = layers.first_rows[layer]
    start = layers.table_starts[layer]
    if first + len(chosen) > len(rows.costs) or start + len(chosen) * size > len(rows.tables):
        return False
    layers.row_counts[layer] = len(chosen)
    for place in range(len(chosen)):
        row = chosen[place]
        rows.costs[first + place] = candidates.costs[row]
        rows.signatures[first + place] = candidates.signatures[row]
        rows.parents[first + place] = candidates.parents[row]
        rows.levels[first + place] = candidates.levels[row]
        table, copy = candidates.tables[row * size :], rows.tables[start + place * size :]
        for entry in range(size):
            copy[entry] = table[entry]
    return True


@kernel
def _trace_back(store: Store, edges: Ints, direction: int, levels: Ints) -> int:
    """Follow parents from the cheapest last table, filling `levels`. Return its cost, or NEVER."""
    layers = layers_in(store)
    place = 0
    for turn in range(len(edges) - 1, -1, -1):
        step, _, layer = step_at(len(edges), direction, turn)
        row = layers.first_rows[layer] + place
        levels[edges[step]] = layers.rows.levels[row]
        place = layers.rows.parents[row]
        if place == MERGED:
            return NEVER
    last_layer = len(edges) if direction == FORWARD else 0
    return int(layers.rows.costs[layers.first_rows[last_layer]])
