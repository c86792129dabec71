"""--epsilon stable and tight, explain and the further columns, against the definitions."""
import math
import random
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import naive
import networkx as nx
import numpy
import pytest
from conftest import QUERY, ROOT, error_of, json_of, rows_of, run, saved, statistics_of, write


@pytest.mark.parametrize("mode", ["stable", "tight"])
@pytest.mark.parametrize("seed, mu, ranks, limits", [
    (1, 2, 1, {}), (2, 3, 3, {}), (3, 4, 5, {}), (4, 5, 7, {}), (5, 3, 2, {}),
    (6, 2, 3, {"min": 6}), (7, 2, 5, {"max": 5}), (8, 3, 1, {"min": 4, "max": 7})])
def test_stable_clusters_equal_their_definition(mode, seed, mu, ranks, limits):
    graph = naive.scattered_graph(seed, int)
    words = ("cluster", saved(graph), "-e", mode, "-m", mu, "--buffer", "4K",
             *(f"--{end}-cluster-size={size}" for end, size in limits.items()))
    text = run(*words, "--clusters", "clusters.tsv", "--dendrogram", "tree.txt", ranks=ranks).stdout
    members = defaultdict(set)
    for row in rows_of(text):
        members[row["cluster"]].add(int(row["vertex"]))
    found = {frozenset(members[row["cluster"]]): round(float(row["epsilon"]) * naive.BILLION)
             for row in rows_of(Path("clusters.tsv").read_text())}
    assert len(found) > 3 and found == naive.stable_clusters(
        graph, "tree.txt", mu, mode, limits.get("min", 0), limits.get("max", math.inf))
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


@pytest.mark.parametrize("mode, name", [("stable", str), ("tight", "v{}".format)])
def test_stable_clusters_are_reported_exported_and_resumed(mode, name):
    words = ("cluster", saved(naive.scattered_graph(6, name)), "-e", mode, "-m", "3", "--with",
             "assigned,representative,strength,centre", "--checkpoint", "saved")
    first = run(*words, "--report", "report.html", "--export", "out.graphml", ranks=2)
    assert mode in Path("report.html").read_text()
    assert {row["vertex"]: row["role"] for row in rows_of(first.stdout)} == dict(
        nx.read_graphml("out.graphml").nodes(data="role"))
    assert [float(row["strength"]) if row["strength"] else None for row in rows_of(first.stdout)] \
        == [value for _, value in nx.read_graphml("out.graphml").nodes(data="strength")]
    assert run(*words).stdout == first.stdout
    again = run(*words, "--stats", "stats.json", ranks=3)
    assert again.stdout == first.stdout and "checkpoint-result.h5" in again.stderr
    assert f'"epsilon": "{mode}"' in Path("stats.json").read_text()
    limited = run(*words, "--max-cluster-size", 5)
    assert limited.stdout == run(*words[:-2], "--max-cluster-size", 5).stdout != first.stdout


@pytest.mark.parametrize("flag", ["--min-cluster-size", "--max-cluster-size"])
@pytest.mark.parametrize("words", [("cluster",), ("cluster", "-e", "auto"), ("sweep",),
                                   ("sweep", "-e", "tight,0.5"), ("explain", "--vertex", 1)])
def test_limits_of_size_need_an_epsilon_for_each_cluster(edges, flag, words):
    assert f"{flag} needs --epsilon stable" in error_of(*words, edges, flag, 4, code=2)


def test_limits_of_size_that_nothing_meets(edges):
    done = run("cluster", edges, "-e", "tight", "-m", 3, "--max-cluster-size", 2)
    assert {row["cluster"] for row in rows_of(done.stdout)} == {"-1"}
    assert "no cluster can be kept" in done.stderr
    assert "at least 1" in error_of("cluster", edges, "-e", "tight", "--max-cluster-size=0", code=2)


def test_a_sweep_takes_the_modes_beside_values():
    graph = saved(naive.scattered_graph(9))
    text = run("sweep", graph, "-e", "tight,0.5,auto,stable", "-m", "3,5", "--report", "sweep.html",
               ranks=3).stdout
    rows = rows_of(text)
    assert len(rows) == 8
    for row, epsilon in zip(rows, "0.5 0.5 tight tight auto auto stable stable".split()):
        alone = statistics_of("cluster", graph, "-e", epsilon, "-m", row["mu"], "-o", "out.tsv")
        for key in "epsilon clusters cores borders hubs outliers".split():
            assert row[key] == str(alone[key])
        scores = json_of("evaluate", graph, "--result", "out.tsv")
        assert row["modularity"] == f"{scores['modularity']:.9f}"
    limited = ("-e", "tight", "-m", 3, "--max-cluster-size", 5)
    best = statistics_of("sweep", graph, *limited)
    assert best["epsilon"] == "tight" and best["largest_cluster"] == 5
    assert best["clusters"] == statistics_of("cluster", graph, *limited)["clusters"]


@pytest.mark.parametrize("name, ranks, words", [
    (str, 1, ("-e", "0.55", "-m", 5)), ("v {}".format, 3, ("-e", "0.4", "-m", 3)),
    (str, 5, ("-e", "tight")), (str, 2, ("-e", "0.9", "-m", 4, "--similarity", "extended"))])
def test_centres_and_strengths(name, ranks, words):
    graph = naive.scattered_graph(ranks, name)
    text = run("cluster", saved(graph), *words, "--with", "strength,centre", "--buffer", "4K",
               ranks=ranks).stdout
    run("cluster", "graph.graphml", *words, "--similarities", "edges.tsv")
    levels = {frozenset([row["source"], row["target"]]): int(row["similarity"].replace(".", ""))
              for row in rows_of(Path("edges.tsv").read_text())}
    rows = rows_of(text)
    assert list(rows[0])[4:] == ["strength", "centre"] and len(naive.members_of(rows)) > 1
    assert [row["centre"] for row in rows] == naive.centres(graph, rows)
    assert [row["strength"] for row in rows] == naive.strengths(
        graph, rows, lambda *ends: levels[frozenset(ends)])
    alone = rows_of(run("cluster", "graph.graphml", *words, "--with", "centre").stdout)
    assert [row["centre"] for row in alone] == [row["centre"] for row in rows]


@pytest.mark.parametrize("seed, mu, ranks", [(1, 2, 1), (2, 4, 3), (3, 6, 1), (4, 7, 1)])
def test_vertices_that_are_apart_get_the_epsilon_that_joins_them(seed, mu, ranks):
    graph, chance = naive.scattered_graph(seed), random.Random(seed)
    run("index", saved(graph), "-o", "index.h5")
    pairs = [chance.sample(list(graph), 2) for _ in range(3)] + chance.sample(list(graph.edges), 5)
    for first, second in pairs:
        found = json_of("explain", "index.h5", "-e", 1, "-m", mu, "--vertex", first, "--to", second,
                        ranks=ranks)
        assert round(found.get("together_up_to", 1) * naive.BILLION) == naive.together_up_to(
            graph, first, second, mu)
        assert ("together_up_to" in found) == (found["chain"] == [])


def test_an_explanation_has_the_clusters_own_epsilon():
    words = (saved(naive.scattered_graph(4)), "-e", "tight", "-m", 3)
    rows = rows_of(run("cluster", *words, "--clusters", "clusters.tsv").stdout)
    epsilons = {row["cluster"]: float(row["epsilon"])
                for row in rows_of(Path("clusters.tsv").read_text())} | {"-1": 0}
    for cluster in ("-1", "0", "5"):
        vertex = next(row["vertex"] for row in rows if row["cluster"] == cluster)
        found = json_of("explain", *words, "--vertex", vertex, ranks=2)
        assert (found["epsilon"], found["cluster_epsilon"]) == ("tight", epsilons[cluster])


@pytest.mark.parametrize("command", [("cluster",), ("index", "-o", "index.h5")])
def test_heavy_weights_get_a_notice_under_weighted_cosine(command):
    words = (*command, write("hits.txt", "a b 200\nb c 300\nc d 0.5\n"), "--similarity")
    assert "about 1 with --weight" in run(*words, "weighted-cosine").stderr
    assert "about 1" not in run(*words, "weighted-cosine", "--weight", "$3 / 300").stderr
    assert "about 1" not in run(*words, "extended").stderr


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


def test_the_advice_names_the_mode_that_fits():
    def advice(graph, mode):
        return " ".join(statistics_of("cluster", saved(graph), "-e", mode, "-m", 3, "-o", "out.tsv",
                                      ranks=2).get("advice", []))

    cliques = nx.disjoint_union_all([nx.complete_graph(4)] * 30)
    skewed = nx.disjoint_union(cliques, nx.watts_strogatz_graph(300, 6, 0))
    assert "try --epsilon stable, or --epsilon tight" in advice(skewed, "auto")
    assert "try --max-cluster-size, or --epsilon tight" in advice(skewed, "stable")
    assert advice(cliques, "tight") == advice(cliques, "stable") == ""
    points = numpy.random.default_rng(1).uniform(size=(1500, 2))
    points += 2 * (numpy.arange(1500)[:, None] % 4)
    nearest = numpy.linalg.norm(points[:, None] - points, axis=2).argsort()[:, 1:13]
    neighbours = nx.Graph((u, v) for u, own in enumerate(nearest.tolist()) for v in own)
    assert "nearest neighbours" in advice(neighbours, "tight")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_weighted_explanation_has_the_cosines_of_the_rows(ranks):
    write("edges.txt", "a b 0.5\nb c 0.25\na c 1\nc d 0.5\n")
    rows = {"a": (1, .5, 1, 0), "b": (.5, 1, .25, 0), "c": (1, .25, 1, .5)}
    found = json_of("explain", "edges.txt", "--vertex", "a", "--similarity", "weighted-cosine",
                    ranks=ranks)
    assert {own["vertex"]: own["similarity"] for own in found["neighbours"]} == pytest.approx({
        name: sum(x * y for x, y in zip(rows["a"], rows[name]))
        / (math.hypot(*rows["a"]) * math.hypot(*rows[name])) for name in "bc"}, abs=1e-6)
