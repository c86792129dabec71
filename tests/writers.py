"""Writes a graph in every format, through the format's real writer where Debian has one.

A writer takes a path without an ending and a NetworkX graph on the vertices 0..n-1, and returns the
path to read, the number of the first vertex in it, and any flags that it needs.
"""
import json
import random
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse


def random_graph(seed, vertices=60):
    """Connected, with communities, and with weights that print exactly."""
    chance = random.Random(seed)
    graph = nx.Graph()
    graph.add_nodes_from(range(vertices))
    for u in range(vertices):
        for v in range(u):
            if v + 1 == u or chance.random() < (0.6 if u // 10 == v // 10 else 2 / vertices):
                graph.add_edge(u, v, weight=chance.randint(1, 9) / 4)
    return graph


def through(write, ending, first=0, *flags):
    def writer(stem, graph):
        write(graph, stem + ending)
        return stem + ending, first, flags
    return writer


def through_igraph(method, ending, first=0, *flags):
    def write(graph, path):
        copy = igraph.Graph(len(graph), list(graph.edges))
        copy.es["weight"] = [weight for _, _, weight in graph.edges(data="weight")]
        copy.vs["name"] = [str(vertex) for vertex in graph]
        getattr(copy, method)(path)
    return through(write, ending, first, *flags)


def text(render):
    return lambda graph, path: Path(path).write_text(render(graph))


def pairs(graph, dtype):
    return np.array(list(graph.edges), dtype=dtype)


def sparse(graph, form):
    return scipy.sparse.coo_matrix(nx.to_numpy_array(graph)).asformat(form)


def rows(graph, pattern, first=0):
    return "".join(pattern.format(u + first, v + first, weight)
                   for u, v, weight in graph.edges(data="weight"))


def adjacency_graph(graph, weighted=False):
    offsets = np.cumsum([0] + [len(graph[u]) for u in graph])
    words = ["Weighted" * weighted + "AdjacencyGraph", len(graph), offsets[-1], *offsets[:-1],
             *(v for u in graph for v in graph[u]),
             *(graph[u][v]["weight"] for u in graph for v in graph[u] if weighted)]
    return "".join(f"{word}\n" for word in words)


def graphalytics(graph, path):
    Path(path).write_text(rows(graph, "{} {} {}\n"))
    Path(path).with_suffix(".v").write_text("".join(f"{vertex}\n" for vertex in graph))


def gamma(number):
    digits = format(number + 1, "b")
    return "0" * (len(digits) - 1) + digits


def zeta(number, k):
    height = ((number + 1).bit_length() - 1) // k
    least = 1 << height * k
    value, width = (number + 1 - least, (height + 1) * k - 1) if number + 1 < 2 * least \
        else (number + 1, (height + 1) * k)
    return "0" * height + "1" + (format(value, f"0{width}b") if width else "")


def folded(difference):
    return 2 * difference if difference >= 0 else -2 * difference - 1


def delta(number):
    digits = format(number + 1, "b")
    return gamma(len(digits) - 1) + digits[1:]


def bv_list(vertex, lists, window, least_interval, k, block_code):
    own = lists[vertex]
    bits = gamma(len(own))
    if not own:
        return bits
    back = max(range(min(window, vertex) + 1),
               key=lambda back: len(set(own) & set(lists[vertex - back])) if back else 0.5)
    bits += "0" * back + "1" if window else ""
    if back:
        blocks, copying = [0], True
        for target in lists[vertex - back]:
            if (target in own) != copying:
                blocks, copying = blocks + [0], not copying
            blocks[-1] += 1
        bits += block_code(len(blocks) - 1)
        bits += "".join(block_code(length - (at > 0)) for at, length in enumerate(blocks[:-1]))
        own = [target for target in own if target not in lists[vertex - back]]
    if own and least_interval:
        runs = np.split(own, np.flatnonzero(np.diff(own) > 1) + 1)
        runs = [run.tolist() for run in runs if len(run) >= least_interval]
        bits += gamma(len(runs))
        for at, run in enumerate(runs):
            bits += gamma(run[0] - runs[at - 1][-1] - 2 if at else folded(run[0] - vertex))
            bits += gamma(len(run) - least_interval)
        own = [target for target in own if not any(target in run for run in runs)]
    for at, target in enumerate(own):
        bits += zeta(target - own[at - 1] - 1 if at else folded(target - vertex), k)
    return bits


def webgraph(graph, path, window=7, least_interval=4, k=3, offsets=True, by_rust=False):
    def pack(bits):
        bits += "0" * (-len(bits) % 8)
        return int(bits, 2).to_bytes(len(bits) // 8, "big")

    lists = [sorted(graph[vertex]) for vertex in graph]
    coded = [bv_list(vertex, lists, window, least_interval, k, delta if by_rust else gamma)
             for vertex in graph]
    flags = "BLOCKS_DELTA\nendianness=big" if by_rust else ""
    Path(path).write_bytes(pack("".join(coded)))
    if offsets:
        lengths = "".join(gamma(len(bits)) for bits in ["", *coded])
        Path(path).with_suffix(".offsets").write_bytes(pack(lengths))
    Path(path).with_suffix(".properties").write_text(
        f"graphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\ncompressionflags={flags}\n"
        f"nodes={len(graph)}\narcs={2 * graph.size()}\nwindowsize={window}\n"
        f"minintervallength={least_interval}\nzetak={k}\n")


# By the format's name and a word for the writer.
WRITERS = {
    "edgelist networkx": through(nx.write_edgelist, ".txt"),
    "edgelist weighted": through(nx.write_weighted_edgelist, ".txt"),
    "edgelist igraph": through_igraph("write_edgelist", ".txt"),
    "edgelist ncol": through_igraph("write_ncol", ".ncol"),
    "edgelist pandas": through(lambda g, path: nx.to_pandas_edgelist(g).to_csv(path), ".csv"),
    "edgelist floats": through(lambda g, path: pd.DataFrame(pairs(g, int)).to_csv(
        path, index=False, header=["from", "to"]), ".csv"),
    "edgelist savetxt": through(lambda g, path: np.savetxt(path, pairs(g, int), "%d"), ".txt"),
    "metis own": through(text(lambda g: f"{len(g)} {g.size()}\n" + "".join(
        " ".join(str(v + 1) for v in g[u]) + "\n" for u in g)), ".graph", 1),
    "mtx scipy": through(lambda g, path: scipy.io.mmwrite(path, sparse(g, "coo")), ".mtx", 1),
    "gml networkx": through(nx.write_gml, ".gml"),
    "gml igraph": through_igraph("write_gml", ".gml"),
    "graphml networkx": through(nx.write_graphml, ".graphml"),
    "graphml igraph": through_igraph("write_graphml", ".graphml", 0, "--name-from", "name"),
    "gexf networkx": through(nx.write_gexf, ".gexf"),
    "pajek networkx": through(nx.write_pajek, ".net", 1),
    "pajek igraph": through_igraph("write_pajek", ".net", 1),
    "jsonl pandas": through(lambda g, path: nx.to_pandas_edgelist(g).to_json(
        path, orient="records", lines=True), ".jsonl"),
    "node-link networkx": through(text(lambda g: json.dumps(nx.node_link_data(g))), ".json"),
    "adjlist networkx": through(nx.write_adjlist, ".adjlist"),
    "sif own": through(text(lambda g: rows(g, "{}\tpp\t{}\n")), ".sif"),
    "lgl igraph": through_igraph("write_lgl", ".lgl"),
    "matrix pandas": through(lambda g, path: nx.to_pandas_adjacency(g).to_csv(path), ".csv"),
    "dimacs arcs": through(text(lambda g: f"c roads\np sp {len(g)} {g.size()}\n"
                                + rows(g, "a {} {} {}\n", 1)), ".gr", 1),
    "dimacs edges": through(text(lambda g: f"p edge {len(g)} {g.size()}\n"
                                 + rows(g, "e {} {}\n", 1)), ".col", 1),
    "dimacs pairs": through(text(lambda g: f"p tw {len(g)} {g.size()}\n"
                                 + rows(g, "{} {}\n", 1)), ".gr", 1),
    "graphalytics own": through(graphalytics, ".e"),
    "adjacencygraph plain": through(text(adjacency_graph), ".adj"),
    "adjacencygraph weighted": through(text(lambda g: adjacency_graph(g, True)), ".adj"),
    **{f"npy {dtype}": through(lambda g, path, dtype=dtype: np.save(path, pairs(g, dtype)), ".npy")
       for dtype in ("<i8", ">i4", "<u2", ">u8")},
    "npy index": through(lambda g, path: np.save(path, pairs(g, int).T.copy()), ".npy"),
    "npy fortran": through(lambda g, path: np.save(path, pairs(g, "i4").T), ".npy"),
    **{f"npz {form}": through(lambda g, path, form=form: scipy.sparse.save_npz(
        path, sparse(g, form), compressed=form != "csc"),
                              ".npz") for form in "csr csc coo".split()},
    "u32 numpy": through(lambda g, path: pairs(g, "<u4").tofile(path), ".bin", 0, "--format=u32"),
    "u64 numpy": through(lambda g, path: pairs(g, "<u8").tofile(path), ".bin", 0, "--format=u64"),
    "webgraph offsets": through(webgraph, ".graph"),
    "webgraph bare": through(lambda g, path: webgraph(g, path, 2, 2, 2, False), ".graph"),
    "webgraph rust": through(lambda g, path: webgraph(g, path, by_rust=True), ".graph"),
    "webgraph plain": through(lambda g, path: webgraph(g, path, 0, 0, 5), ".graph"),
}
