"""What can be added to a result, written from the definitions, and graphs to try it on."""
import random
from collections import Counter

import networkx as nx


def scattered_graph(seed, name=str):
    """Overlapping groups, noise, long tails and lone vertices, so that every role occurs."""
    chance = random.Random(seed)
    graph = nx.gnm_random_graph(150, 60, seed)
    for first in range(0, 105, 7):
        group = range(first, first + chance.randint(6, 9))
        graph.add_edges_from((u,
                              v) for u in group for v in group if u < v and chance.random() < 0.9)
    graph.add_edges_from((u, v) for u in range(140, 150) for v in chance.sample(range(110), 6))
    nx.add_path(graph, [0, *range(150, 165)])
    for edge in graph.edges:
        graph.edges[edge]["weight"] = chance.randint(2, 6) / 4
    return nx.relabel_nodes(graph, dict(zip(graph, map(name, chance.sample(range(999), 165)))))


def memberships_in(table):
    return {row.vertex: {int(cluster) for cluster in [row.cluster, *row.also_in.split(",")]
                         if cluster not in ("", "-1")} for row in table.itertuples()}


def touches(graph, table):
    member_of = memberships_in(table)
    return [",".join(map(str, sorted(set().union(*(member_of[u] for u in graph[vertex])))))
            if not member_of[vertex] else "" for vertex in table.vertex]


def assigned(graph, table):
    labels = dict(zip(table.vertex, map(int, table.cluster)))
    for _ in range(10):
        votes = {vertex: Counter(labels[u] for u in graph[vertex] if labels[u] != -1)
                 for vertex in graph if labels[vertex] == -1}
        labels |= {vertex: min(own, key=lambda label: (-own[label], label))
                   for vertex, own in votes.items() if own}
    return [str(labels[vertex]) for vertex in table.vertex]


def clusters(graph, table):
    for cluster in sorted(set(map(int, table.cluster)) - {-1}):
        rows = table[table.cluster == str(cluster)]
        members = set(rows.vertex)
        yield [cluster, len(rows), sum(rows.role == "core"), sum(rows.role == "border"),
               graph.subgraph(members).size(), nx.cut_size(graph, members),
               nx.conductance(graph, members)]
