"""The annealer's constants. None affects whether a design is valid, only how good it is.

A *rise* is the mean price of the last step that each edge of the best design pays for. It sets the
scale of the temperatures. Work is counted in arcs looked at, and turned into the engine's units,
of about a nanosecond, only when it is reported.
"""

# ---- Runs ----
# The first run's work for each edge. It should take about as long as a first round of cut tables.
FIRST_WORK_PER_EDGE = 1000
# Each run is this many times as long as the last. More wastes more of a run that a limit cuts off.
RUN_GROWTH = 1.6
# A run cools from the one temperature to the other, in rises, by this many stages.
HOTTEST = 0.8
COLDEST = 0.06
STAGES = 20
# Any number from 1 to 2**31 - 2 would do. It is fixed, so that the same designs come every time.
SEED = 7919

# ---- Fresh starts ----
# For a demand, runs start afresh once they have this much work for each edge, and then grow slowly.
WORK_PER_EDGE_TO_START_AFRESH = 30_000
FRESH_RUN_GROWTH = 1.15
# So many of their designs are kept.
POPULATION = 10
# After each fresh run, children get this many times its work.
BREEDING = 2.0
# A child takes between these shares of the vertices from its second parent.
SMALLEST_REGION = 0.1
LARGEST_REGION = 0.6
# A child's run is short and cool, so that it keeps what its parents found.
CHILD_WORK_PER_EDGE = 2500
LEAST_CHILD_WORK = 500_000  # with less, the time would go on Python's calls
CHILD_HOTTEST = 0.15
CHILD_STAGES = 4

# ---- Ruin ----
# Random edges are drawn this often at most, to find one that has anything to ruin.
MOST_DRAWS = 64
# After each ruined edge, the chance of one more. More makes bolder moves, of which fewer succeed.
CHANCE_OF_ANOTHER = 0.35
# The walk to that edge takes at most this many steps,
MOST_WALKING = 8
# and steps onto an edge with nothing to ruin with this chance.
CHANCE_TO_STRAY = 0.3
# The chance that an edge falls by one step, and not to a random cheaper one.
CHANCE_OF_ONE_STEP = 0.5
# The chance that the ruin spreads along the flow, to the edges that it leaves too large.
CHANCE_TO_RETREAT = 0.5
# With more critical cases than this, ever fewer moves shed, since each case may have to buy back.
CASES_FOR_SHEDDING = 12

# ---- Recreate ----
# The chance that deficits are routed before excesses. A deficit mostly lies in a small branch, from
# which a search soon finds its way out.
CHANCE_OF_DEFICITS_FIRST = 0.75
# The chance that paid capacity is used first. With unit costs such a path is not free.
CHANCE_OF_PAID_FIRST = 0.8
CHANCE_OF_PAID_FIRST_AT_UNIT_COSTS = 0.1
# A search looks at this many vertices, divided by a random number up to 1. So any path can be
# found, and yet the mean time of a move hardly grows with the network.
HORIZON = 300
# A search through paid capacity looks at this share of that. It mostly succeeds at once or never.
PAID_HORIZON = 0.1
# The chance that a path takes a random part of an imbalance, so that flows can split.
CHANCE_OF_A_PART = 0.2
# Each price is raised by up to this share at random, so that the same ruin has many repairs.
NOISE = 0.5
# A search gives up at this many times the allowance. Savings further on may still make it pay.
PATIENCE = 2.0
# The most that each arc of a path is charged, in temperatures, and for the first design in rises.
# Without it a search would flood all the capacity that is free before it paid for one arc.
HOP = 1.0
FIRST_HOP = 0.01
# An arc against the flow on a bought edge is charged this many times as much. It mostly leads down
# a branch of the design, which ends in leaves.
UPSTREAM_HOPS = 30
# An amount for which there is no path shrinks by at least one part in this many.
LEAST_SHRINKING = 8

# The chance that a move lets whole routes fail, which is a harder test than the question asks for.
CHANCE_OF_WHOLE_ROUTES = 0.06
# The same for a move that changes the flow's value, whose route may have no detours yet.
CHANCE_OF_WHOLE_NEW_ROUTES = 0.8

# ---- Budgets ----
# The greedy start ends when this many sinks have proved too dear.
MOST_REFUSALS = 10
# A reward so large that a sink is given up only if no path can serve it. No reward is larger.
ANY_PRICE = 1e30
# If that leaves this share of the budget unspent, a bisection finds the flow that the rest buys,
UNSPENT_SHARE = 0.5
# to this precision.
GREEDY_PRECISION = 0.02
# The least and the greatest chance that a move changes the flow's value, and that it lowers it.
RAREST_NEW_VALUE = 0.05
COMMONEST_NEW_VALUE = 0.5
CHANCE_OF_LESS_FLOW = 0.1
# The chance that any other move must keep the value. Else it mostly gives flow up, and never finds
# a cheaper way to carry it. Runs with less work than this for each edge do better without such
# moves, since they are still choosing which sinks to serve.
CHANCE_OF_A_HELD_VALUE = 0.6
WORK_PER_EDGE_TO_HOLD = 10_000
# The least reward, and the most that a run starts with, in mean costs of a unit of flow. Without
# a least, a state that is over the budget would soon give up all its flow.
LEAST_REWARD = 0.8
MOST_REWARD = 2.0
# The least reward until any flow is within the budget, when giving flow up may be what it takes.
FIRST_REWARD = 0.1
# Each move that changes the flow's value also changes the reward, by the share
# STEERING / (the sink's edges + FEWEST_SINKS).
# More finds the budget sooner, but buys whatever comes first on the way.
STEERING = 1.0
FEWEST_SINKS = 10
# A state may pass the budget by this many rises, since a new route mostly gets cheaper afterwards.
OVERDRAFT = 3
# A bold run may pass it by this share too. A long route with its detours starts far too dear.
BOLD_OVERDRAFT = 1.0

# ---- Curves ----
# The budgets of a sweep. More would leave each run too short to improve on the greedy start.
BUDGETS = 200
# With more edges, finding each point's maximum flow would take longer than the sweep itself.
MOST_EDGES_CHECKED = 5000
# The work of the first sweep's runs together, for each edge, and its growth from sweep to sweep.
SWEEP_WORK_PER_EDGE = 2000
SWEEP_GROWTH = 10

# ---- Work and memory ----
# What settling a vertex, and setting up a move, cost beside the arcs that they look at.
WORK_TO_SETTLE = 4
WORK_OF_A_MOVE = 20
# A word of a detour's mask, or a leg, is far quicker to test than an arc.
QUICK_TESTS_PER_WORK = 16
# So is an edge or a vertex, when a critical flow is gone through.
SCANNED_PER_WORK = 4
# About how long one unit of the annealer's work takes.
NANOSECONDS_PER_WORK = 16
# The thread that proves the bound waits until the annealer has done this share of that thread's own
# work. With more it would often stand idle.
SHARE_AWAITED = 0.4
# A critical flow spans the whole network. With more edges, one scenario's failures take detours.
MOST_EDGES_FOR_CRITICAL_FAILURES = 5000
# A move that fills the log is refused. One section can take an entry for each edge.
LOG_ENTRIES_PER_EDGE = 4
# The log gets one more entry for so many edges of each critical flow.
EDGES_PER_LOG_ENTRY_OF_A_CASE = 8
# The longest mask of a detour. Longer masks cause fewer needless tries, and take longer to compare.
MOST_MASK_WORDS = 64
# The legs that all detours together may keep. What a detour cannot keep is routed afresh each time.
MOST_LEGS = 2**21
