"""Set up the tables on their own, with no first design."""

import numpy as np

from spcore.engine.augmenting.relaxation import Relaxation
from spcore.engine.frontiers.merged_network import MergedNetwork
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.model.flows import Reduced
from spcore.engine.model.network import Network
from spcore.engine.model.search import CostSearch
from spcore.engine.tables.closing import tables_on
from tests.judges import offers


def table_search(network, demand):
    monitor = Monitor()
    merged = MergedNetwork(Reduced(network), demand, demand, monitor)
    search = CostSearch(demand)
    return tables_on(merged, search, Relaxation(merged, search, monitor), monitor)


def table_search_on(G, source, sink, demand):
    number = {node: i for i, node in enumerate(G)}
    tails, heads = np.array([(number[u], number[v]) for u, v in G.edges()]).T.copy()
    levels = [offers(data) for *_, data in G.edges(data=True)]
    costs, capacities = np.concatenate(levels).T.copy()
    first = np.cumsum([0, *map(len, levels)])
    ends, unlimited = (number[source], number[sink]), int(capacities.sum()) + 1
    network = Network(len(G), *ends, tails, heads, first, costs, capacities, unlimited)
    return table_search(network, demand)
