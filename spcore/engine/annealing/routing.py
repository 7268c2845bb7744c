"""Route an excess to a deficit: through capacity that is paid for, or along a cheapest path.

A search starts at a vertex that is out of balance, and ends at the nearest one that is out of
balance the other way, so most searches see only a small part of the network. From an excess it
pushes flow away, and from a deficit it pulls flow in. An *amount* is signed to match: positive
for a push, and negative for a pull.

Under a budget the flow's value is free, so the source and the sink take up any imbalance.
"""

from spcore.engine.annealing import tuning
from spcore.engine.annealing.state import (
    Record,
    State,
    below,
    carry,
    flow_cost,
    step_after,
    uniform,
)
from spcore.engine.kernels.heap import heap_pop, heap_push
from spcore.engine.kernels.jit import inner

#: What a search returns in place of a vertex: no path has the room, or none is cheap enough.
BLOCKED = -1
TOO_DEAR = -2


@inner
def far_end(edge: Record, arc: int) -> int:
    """Return the vertex to which an arc leads."""
    return int(edge.tail if arc & 1 else edge.head)


@inner
def along(arc: int, amount: int) -> int:
    """Return how an edge's flow changes when an amount is sent along one of its arcs."""
    return -amount if arc & 1 else amount


@inner
def is_open(totals: Record, vertex: int) -> bool:
    """Tell whether a vertex takes up any imbalance."""
    return bool(totals.reward > 0 and (vertex == totals.source or vertex == totals.sink))


@inner
def hold_value(state: State) -> tuple[float, int]:
    """Make the terminals like any other vertex, so that the flow's value cannot change.

    Returns the reward and the value, which `release_value` wants back.
    """
    totals = state.totals[0]
    reward = totals.reward
    value = state.excess[totals.sink]
    totals.reward = 0.0
    state.excess[totals.source] += value
    state.excess[totals.sink] -= value
    return float(reward), int(value)


@inner
def release_value(state: State, reward: float, value: int) -> None:
    """Undo `hold_value`."""
    totals = state.totals[0]
    totals.reward = reward
    state.excess[totals.source] -= value
    state.excess[totals.sink] += value


@inner
def _paid_room(edge: Record, flow: int, change: int) -> int:
    """Return how far the flow can go on, in the direction of `change`, at no more cost."""
    if change > 0:
        return int(min(edge.paid_high, edge.most) - flow)
    return int(flow - max(edge.paid_low, edge.least))


@inner
def _paid_path(state: State, start: int, direction: int) -> int:
    """Search breadth first through paid capacity, and return where the path ends, or BLOCKED.

    `direction` is 1 for a push, and -1 for a pull. The path is left in the vertices' `via`.
    """
    totals = state.totals[0]
    queue = state.queue
    totals.search += 1
    state.vertices[start].seen_in = totals.search
    queue[0] = start
    reached = 1
    scanned = 0
    while scanned < reached and scanned < totals.horizon * tuning.PAID_HORIZON:
        vertex = state.vertices[queue[scanned]]
        scanned += 1
        totals.work += vertex.end - vertex.first
        for place in range(vertex.first, vertex.end):
            arc = state.arcs[place]
            edge = state.edges[arc >> 1]
            change = along(arc, direction)
            # Under a budget, taking flow from the sink forfeits a reward, and so is not free.
            room = _paid_room(edge, state.flows[arc >> 1], change)
            if room <= 0 or totals.reward * (change * edge.to_sink) < 0:
                continue
            number = far_end(edge, arc)
            other = state.vertices[number]
            if other.seen_in != totals.search:
                other.seen_in = totals.search
                other.via = arc
                if state.excess[number] * direction < 0 or is_open(totals, number):
                    return number
                queue[reached] = number
                reached += 1
    return BLOCKED


@inner
def _cheapest_path(state: State, start: int, amount: int) -> tuple[int, int]:
    """Search by Dijkstra's method, under noisy prices, for a path that takes all of `amount`.

    Returns where the path ends, or TOO_DEAR, or BLOCKED. With BLOCKED comes the most room on any
    arc that could not take the amount, which is the largest amount worth trying next.

    Relieving an edge can have a negative price. Each vertex is still settled only once, so the
    path is a good one, and not always the best.
    """
    totals = state.totals[0]
    heap = state.heap
    costs = state.steps.costs
    direction = 1 if amount > 0 else -1
    totals.search += 1
    state.vertices[start].distance = 0.0
    size = heap_push(heap, 0, 0.0, start)
    most_room = 0
    settled = 0
    while size:
        number = heap.items[0]
        size = heap_pop(heap, size)
        vertex = state.vertices[number]
        if vertex.settled_in == totals.search:
            continue
        vertex.settled_in = totals.search
        settled += 1
        if vertex.distance > totals.allowance * tuning.PATIENCE or settled > totals.horizon:
            return TOO_DEAR, 0
        if state.excess[number] * direction < 0 or is_open(totals, number):
            return number, 0
        totals.work += tuning.WORK_TO_SETTLE + vertex.end - vertex.first
        for place in range(vertex.first, vertex.end):
            arc = state.arcs[place]
            edge = state.edges[arc >> 1]
            other = state.vertices[far_end(edge, arc)]
            if other.settled_in == totals.search:
                continue
            change = along(arc, amount)
            old = state.flows[arc >> 1]
            flow = old + change
            if not edge.least <= flow <= edge.most:
                room = edge.most - old if change > 0 else old - edge.least
                most_room = max(most_room, room)
                continue
            price = float(flow_cost(edge, flow) - flow_cost(edge, old))
            price -= totals.reward * (change * edge.to_sink)
            paid = step_after(state, edge, old, flow)
            if paid != edge.paid:
                price += costs[paid] - costs[edge.paid]
            if price > 0:
                price *= 1 + tuning.NOISE * totals.noise * uniform(totals)
            # Following the flow leads straight to a terminal, so only other arcs are charged.
            follows_flow = old != 0 and (old > 0) == (change > 0)
            if not follows_flow:
                is_upstream = old != 0 and edge.paid != edge.cheapest
                price += totals.hop * (tuning.UPSTREAM_HOPS if is_upstream else 1)
            distance = vertex.distance + price
            if other.seen_in != totals.search or distance < other.distance:
                other.seen_in = totals.search
                other.distance = distance
                other.via = arc
                size = heap_push(heap, size, distance, far_end(edge, arc))
    return BLOCKED, most_room


@inner
def _send(state: State, start: int, end: int, wanted: int, paid_only: bool) -> None:
    """Send an amount along the last search's path, or as much of it as its end takes.

    With `paid_only`, send no more than the path carries at no more cost.
    """
    amount = abs(wanted)
    if not is_open(state.totals[0], end):
        amount = min(amount, abs(state.excess[end]))
    vertex = end
    while paid_only and vertex != start:
        arc = state.vertices[vertex].via
        edge = state.edges[arc >> 1]
        amount = min(amount, _paid_room(edge, state.flows[arc >> 1], along(arc, wanted)))
        vertex = far_end(edge, arc ^ 1)
    vertex = end
    while vertex != start:
        arc = state.vertices[vertex].via
        change = along(arc, amount if wanted > 0 else -amount)
        carry(state, arc >> 1, state.flows[arc >> 1] + change)
        vertex = far_end(state.edges[arc >> 1], arc ^ 1)


@inner
def rebalance(state: State, start: int, paid_first: bool) -> bool:
    """Route a vertex's excess or deficit away, and tell whether all of it went.

    With `paid_first`, all that can goes through paid capacity. The rest goes along cheapest paths,
    until the move's allowance runs out.
    """
    totals = state.totals[0]
    if is_open(totals, start):
        return True
    while state.excess[start]:
        excess = state.excess[start]
        if state.stop[0]:
            return False
        direction = 1 if excess > 0 else -1
        end = _paid_path(state, start, direction) if paid_first else BLOCKED
        if end >= 0:
            _send(state, start, end, excess, True)
            continue
        amount = abs(excess)
        if uniform(totals) < tuning.CHANCE_OF_A_PART * totals.noise:
            amount -= below(totals, amount)
        while amount and end == BLOCKED:  # try ever smaller amounts, until one gets through
            tried = amount
            end, most_room = _cheapest_path(state, start, direction * amount)
            amount = min(most_room, amount - amount // tuning.LEAST_SHRINKING)
        if end < 0:
            return False
        _send(state, start, end, direction * tried, False)
    return True


@inner
def rebalance_ends(state: State, start: int, leading: int, paid_first: bool) -> bool:
    """Rebalance the ends of the edges in the log from `start` on, and tell whether that worked.

    End 2k is the tail of the k-th of those edges, and end 2k + 1 its head. They are gone through
    twice from a random one: first for deficits if `leading` is -1, or for excesses if it is 1.
    """
    totals = state.totals[0]
    ends = 2 * (totals.changes - start)
    first = below(totals, ends)
    for direction in (leading, -leading):
        if direction > 0 and totals.keeps_excess:
            continue
        for turn in range(ends):
            end = (first + turn) % ends
            edge = state.edges[state.log[start + end // 2].edge]
            vertex = edge.head if end % 2 else edge.tail
            is_due = state.excess[vertex] * direction > 0
            if is_due and not rebalance(state, vertex, paid_first):
                return False
    return True
