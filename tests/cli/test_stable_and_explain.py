"""--epsilon stable, explain and the lasting labels, against the definitions."""
import csv
import io
import math
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import naive
import networkx as nx
import pytest
from conftest import QUERY, ROOT, error_of, json_of, run, statistics_of, write


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def saved(graph):
    nx.write_graphml(graph, "graph.graphml")
    return "graph.graphml"


@pytest.mark.parametrize("seed, mu, ranks", [(1, 2, 1), (2, 3, 3), (3, 4, 5), (4, 5, 7), (5, 3, 2)])
def test_stable_clusters_equal_their_definition(seed, mu, ranks):
    graph = naive.scattered_graph(seed, int)
    words = ("cluster", saved(graph), "-e", "stable", "-m", mu, "--buffer", "4K")
    text = run(*words, "--clusters", "clusters.tsv", "--dendrogram", "tree.txt", ranks=ranks).stdout
    members = defaultdict(set)
    for row in rows_of(text):
        members[row["cluster"]].add(int(row["vertex"]))
    found = {frozenset(members[row["cluster"]]): round(float(row["epsilon"]) * naive.BILLION)
             for row in rows_of(Path("clusters.tsv").read_text())}
    assert len(found) > 3 and found == naive.stable_clusters(graph, "tree.txt", mu)
    levels = {vertex: level for cluster, level in found.items() for vertex in cluster}
    for row in rows_of(text):
        vertex = int(row["vertex"])
        touched = {cluster for cluster in found if cluster & set(graph[vertex])}
        assert row["also_in"] == "" and row["role"] == (
            ("core" if naive.core_level(graph, vertex, mu) >= levels[vertex] else "border")
            if vertex in levels else "hub" if len(touched) > 1 else "outlier")

    run("index", "graph.graphml", "-o", "index.h5", ranks=2)
    assert run("cluster", "index.h5", *words[2:], "--dendrogram", "again.txt").stdout == text
    assert Path("again.txt").read_text() == Path("tree.txt").read_text()


@pytest.mark.parametrize("ranks", [1, 5])
def test_the_merge_tree_keeps_its_released_bytes(ranks):
    run("generate", "planted", "--groups", 12, "--group-size", 9, "--p-in", 0.5, "--p-out", 0.002,
        "-o", "edges.txt")
    run("cluster", "edges.txt", "-m", 4, "--dendrogram", "tree.txt", "--buffer", "4K", ranks=ranks)
    assert Path("tree.txt").read_text() == (ROOT / "tests/data/dendrogram-v1.txt").read_text()


def test_stable_clusters_are_reported_exported_and_resumed():
    words = ("cluster", saved(naive.scattered_graph(6)), "-e", "stable", "-m", "3", "--with",
             "assigned,representative", "--checkpoint", "saved")
    first = run(*words, "--report", "report.html", "--export", "out.graphml", ranks=2)
    assert "stable" in Path("report.html").read_text()
    assert {row["vertex"]: row["role"] for row in rows_of(first.stdout)} == dict(
        nx.read_graphml("out.graphml").nodes(data="role"))
    again = run(*words, ranks=3)
    assert again.stdout == first.stdout and "resuming" in again.stderr


@pytest.mark.parametrize("name, ranks", [(str, 1), ("v {}".format, 3)])
def test_representatives_and_similarities(name, ranks):
    graph = naive.scattered_graph(ranks, name)
    rows = rows_of(run("cluster", saved(graph), "-e", "0.55", "-m", "5", "--with", "representative",
                       "--similarities", "edges.tsv", "--buffer", "4K", ranks=ranks).stdout)
    first_cores = {row["cluster"]: row["vertex"] for row in rows[::-1] if row["role"] == "core"}
    assert [row["representative"] for row in rows] == [
        first_cores.get(row["cluster"], "") for row in rows]
    assert [(row["source"], row["target"], round(float(row["similarity"]) * naive.BILLION))
            for row in rows_of(Path("edges.tsv").read_text())] == [
        (u, v, naive.level(graph, u, v))
        for u, v in combinations([row["vertex"] for row in rows], 2) if graph.has_edge(u, v)]


@pytest.mark.parametrize("role", ["core", "border", "hub", "outlier"])
def test_explanations_equal_their_definition(role):
    graph, query = naive.scattered_graph(2), ("-e", "0.55", "-m", "5")
    rows = {row["vertex"]: row for row in rows_of(run("cluster", saved(graph), *query).stdout)}
    vertex = next(name for name, row in rows.items() if row["role"] == role and graph[name])
    found = json_of("explain", "graph.graphml", "--vertex", vertex, *query, ranks=3)
    assert (found["role"], found["cluster"], found["degree"]) == (
        role, int(rows[vertex]["cluster"]), graph.degree[vertex])
    assert round(found["core_up_to"] * naive.BILLION) == naive.core_level(graph, vertex, 5)
    assert [(entry["vertex"], round(entry["similarity"] * naive.BILLION), entry["role"])
            for entry in found["neighbours"]] == [
        (other, naive.level(graph, vertex, other), rows[other]["role"])
        for other in sorted(graph[vertex], key=lambda u: (-naive.level(graph, vertex, u), int(u)))]
    run("index", "graph.graphml", "-o", "index.h5")
    assert json_of("explain", "index.h5", "--vertex", vertex, *query) == found


def test_a_chain_is_a_shortest_path_through_cores():
    graph, query = naive.scattered_graph(3), ("-e", "0.4", "-m", "4")
    rows = rows_of(run("cluster", saved(graph), *query).stdout)
    cores = [row["vertex"] for row in rows if row["role"] == "core"]
    similar = nx.Graph((u, v) for u, v in graph.subgraph(cores).edges
                       if naive.level(graph, u, v) >= 0.4 * naive.BILLION)
    start = min(max(nx.connected_components(similar), key=len))
    end, steps = max(nx.single_source_shortest_path_length(similar, start).items(),
                     key=lambda item: item[1])
    words = ("explain", "graph.graphml", *query, "--vertex", start, "--to")
    chain = json_of(*words, end, ranks=5)["chain"]
    assert steps > 2 and (chain[0], chain[-1], len(chain)) == (start, end, steps + 1)
    assert nx.is_path(similar, chain) and json_of(*words, end)["chain"] == chain
    outlier = next(row["vertex"] for row in rows if row["role"] == "outlier")
    assert json_of(*words, outlier)["chain"] == []
    assert "no vertex called" in error_of(*words, "nobody", ranks=2)


def test_pair_scores(edges):
    write("truth.tsv", "".join(f"{vertex}\t{int(vertex > 3)}\n" for vertex in range(1, 11)))
    scores = statistics_of("cluster", edges, *QUERY, "--truth", "truth.tsv", "-o", "out.tsv")
    assert scores["clusters"] == 2
    scores = json_of("evaluate", edges, "--result", "out.tsv", "--truth", "truth.tsv", ranks=3)
    # Of the 12 pairs within the two clusters, 9 are among the truth's 3 + 21.
    assert (scores["pair_precision"], scores["pair_recall"]) == (9 / 12, 9 / 24)
    assert math.isclose(scores["pair_f1"], 18 / 36)
