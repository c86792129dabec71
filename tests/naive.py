"""What can be added to a result, written from the definitions, and graphs to try it on."""
import math
import random
from collections import Counter, namedtuple

import networkx as nx
import numpy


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


BILLION = 10**9


def level(graph, u, v):
    """An edge's cosine in billionths, rounded down."""
    common = len(set(graph[u]) & set(graph[v])) + 2
    return math.isqrt((common * BILLION)**2 // ((graph.degree[u] + 1) * (graph.degree[v] + 1)))


def core_level(graph, vertex, mu):
    levels = sorted((level(graph, vertex, other) for other in graph[vertex]), reverse=True)
    return levels[mu - 2] if len(levels) >= mu - 1 else 0


def stable_clusters(graph, dendrogram, mu):
    """Each cluster's members and level, from a file that --dendrogram wrote."""
    Node = namedtuple("Node", "level members children")
    nodes = [Node(2 * BILLION, frozenset([vertex]), []) for vertex in sorted(graph)]
    for left, right, distance, _ in numpy.loadtxt(dendrogram):
        pair, at = (nodes[int(left)], nodes[int(right)]), round((1 - distance) * BILLION)
        nodes.append(Node(at, pair[0].members | pair[1].members, [
            child for node in pair for child in (node.children if node.level == at else [node])]))

    def mass(node):
        return (4 * graph.size() * graph.subgraph(node.members).size()
                - sum(graph.degree[vertex] for vertex in node.members)**2)

    def best(top, above):
        stability, large = 0, [top]
        while len(large) == 1:
            node = large[0]
            stability += mass(node) * (node.level - above)
            above, large = node.level, [own for own in node.children if len(own.members) >= mu]
            if node.level == 0:
                break
        below = [best(child, above) for child in large]
        total = sum(value for value, _ in below)
        if top.level > 0 and stability >= total:
            return stability, {top.members: top.level}
        return total, {members: at for _, kept in below for members, at in kept.items()}

    return best(nodes[-1], 0)[1]
