"""The index, sweeps, automatic epsilon and scores."""
import filecmp
import io
import re
from pathlib import Path

import igraph
import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from conftest import QUERY, ROOT, error_of, json_of, run, saved, statistics_of, table_of, write
from scipy.cluster import hierarchy
from sklearn import metrics


def table(text):
    return pd.read_csv(io.StringIO(text), sep="\t")


def with_loners(result):
    return np.where(result.cluster < 0, result.cluster.max() + 1 + result.index, result.cluster)


@pytest.fixture
def planted():
    run("generate", *"planted --groups 8 --group-size 20 --p-out 0.02 --hubs 4 --outliers 5 "
        "--weight-in 2 -o edges.txt --truth truth.txt".split())
    return np.loadtxt("edges.txt")


@pytest.mark.parametrize("measure, output", [
    ("cosine", "out.tsv"), ("jaccard", "out.csv"), ("weighted-cosine", "out.h5")])
def test_scores_agree_with_igraph_and_scikit_learn(planted, measure, output):
    words = ("edges.txt", "--similarity", measure)
    query = ("-e", "0.33" if measure == "jaccard" else "0.55", "-m", "4")
    labels = with_loners(table(run("cluster", *words, *query).stdout))
    run("cluster", *words, *query, "-o", output)
    found = json_of("evaluate", *words, "--result", output, "--truth", "truth.txt", ranks=3)
    assert found == json_of("evaluate", *words, "--result", output, "--truth", "truth.txt")

    graph, truth = igraph.Graph(planted[:, :2].astype(int).tolist()), np.loadtxt("truth.txt")[:, 1]
    linked = np.array(graph.get_adjacency().data, dtype=bool)
    together, pairs = labels[:, None] == labels, ~np.eye(len(labels), dtype=bool)
    weights = planted[:, 2].tolist() if measure == "weighted-cosine" else None
    expected = {"modularity": graph.modularity(labels.tolist(), weights),
                "coverage": together[linked].mean(),
                "performance": (together == linked)[pairs].mean(),
                "ari": metrics.adjusted_rand_score(truth, labels),
                "nmi": metrics.normalized_mutual_info_score(truth, labels)}
    assert 0.05 < found["ari"] < 0.99
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-9)


def test_a_sweep_equals_separate_runs(planted):
    swept = table(run("sweep", "edges.txt", "--epsilon", "0.3:0.6:0.1", "--mu", "2,5", "--truth",
                      "truth.txt", ranks=3).stdout)
    assert list(zip(swept.epsilon, swept.mu)) == [(e, m) for e in (.3, .4, .5, .6) for m in (2, 5)]
    for row in swept.to_dict("records"):
        alone = statistics_of("cluster", "edges.txt", "-e", row["epsilon"], "-m", row["mu"], "-o",
                              "out.tsv")
        alone |= json_of("evaluate", "edges.txt", "--result", "out.tsv", "--truth", "truth.txt")
        assert row == pytest.approx({key: alone[key] for key in row}, abs=1e-8)


def test_vertices_that_do_not_match_are_reported(edges):
    run("cluster", edges, *QUERY, "-o", "out.tsv")
    write("truth.csv", "node,community\n1,a\n2,a\n5,b\n6,b\n77,b\n")
    words = ("evaluate", edges, "--result", "out.tsv", "--truth", "truth.csv")
    assert "1 row names no vertex of the graph, such as '77'" in run(*words, ranks=3).stderr
    found = json_of(*words)
    assert (found["missing_from_truth"], found["unknown_in_truth"], found["ari"]) == (6, 1, 1)
    write("truth.csv", "1,a\n1,b\n")
    assert "two different labels" in error_of(*words)


@pytest.mark.parametrize("output", ["out.tsv", "out.csv"])
def test_odd_names_match_their_own_result(output):
    write("odd.csv", 'source,target\n=1,"""q"""\n"a\nb",#c\n" d ",e\\t\n')
    run("cluster", "odd.csv", "-o", output)
    assert json_of("evaluate", "odd.csv", "--result", output, ranks=2)["coverage"] == 1


def test_an_index_keeps_its_measure_and_needs_no_intersections(planted):
    run("index", "edges.txt", "--similarity", "extended", "-o", "index.h5", ranks=2)
    found = statistics_of("cluster", "index.h5", "-e", "1.1")
    assert (found["similarity"], found["intersections"]) == ("extended", 0)
    assert "extended similarity, not dice" in error_of("cluster", "index.h5", "--similarity",
                                                       "dice", code=2)


def test_an_index_around_giant_hubs_is_the_same_on_any_ranks():
    # Their lists are too long to be sent to their neighbours' ranks.
    leaves = np.arange(2, 300_000, dtype="<u4")
    ends = [(leaves * 0, leaves), (leaves[::3] * 0 + 1, leaves[::3]), (leaves, leaves // 2)]
    np.vstack([np.column_stack(pair) for pair in ends]).tofile("pairs")
    run("convert", "pairs", "--format", "u32", "-o", "graph.h5")
    for ranks in (1, 3):
        run("index", "graph.h5", "-o", f"{ranks}.h5", ranks=ranks)
    assert filecmp.cmp("1.h5", "3.h5", shallow=False)
    query = ("-e", "0.004", "-m", "5")
    assert run("cluster", "3.h5", *query).stdout == run("cluster", "graph.h5", *query).stdout


@pytest.mark.parametrize("score", ["qs", "modularity"])
def test_automatic_epsilon_finds_a_ring_of_cliques(score):
    run("generate", "caveman", "--cliques", "30", "--clique-size", "5", "-o", "ring.txt")
    found = statistics_of("cluster", "ring.txt", "-e", "auto", "--score", score, "-o", "auto.tsv",
                          ranks=3)
    assert (found["clusters"], found["cores"]) == (30, 150)
    assert run("cluster", "ring.txt", "-e", found["epsilon"]).stdout == Path("auto.tsv").read_text()


def test_scipy_cuts_the_dendrogram_into_the_same_clusters(planted):
    run("convert", "edges.txt", "--order", "input", "-o", "reordered.h5")
    for ranks, graph in ((1, "edges.txt"), (3, "reordered.h5")):
        result = table(run("cluster", graph, "-e", "0.55", "--dendrogram", f"{ranks}.txt",
                           ranks=ranks).stdout)
    assert Path("1.txt").read_text() == Path("3.txt").read_text()
    linkage = np.loadtxt("3.txt")
    assert hierarchy.is_valid_linkage(linkage) and hierarchy.is_monotonic(linkage)
    cut = hierarchy.fcluster(linkage, 0.45, "distance")
    assert result.cluster.max() > 5 and metrics.adjusted_rand_score(cut, with_loners(result)) == 1


@pytest.mark.parametrize("ranks", [1, 2, 5])
def test_ties_and_what_never_merges_have_their_order_in_the_dendrogram(ranks):
    write("in.txt", "1 2\n1 3\n2 3\n3 4\n4 5\n4 6\n5 6\n7 8\n9 9\n10 11\n11 12\n")
    run("cluster", "in.txt", "--dendrogram", "tree.tsv", ranks=ranks)
    expected = ("0 1 0 2, 4 5 0 2, 6 7 0 2, 2 12 0.133974597 3, 3 13 0.133974597 3, 9 10 "
                "0.18350342 2, 11 17 0.18350342 3, 15 16 0.5 6, 14 19 1 8, 8 20 1 9, 18 21 1 12")
    assert Path("tree.tsv").read_text() == expected.replace(", ", "\n").replace(" ", "\t") + "\n"


@pytest.mark.parametrize("measure, samples, epsilon", [
    ("cosine", 200, 0.6), ("weighted-cosine", 200, 0.6), ("jaccard", 128, 0.25)])
def test_a_sampled_index_is_repeatable_close_and_says_so(measure, samples, epsilon):
    run("generate", *"planted --groups 3 --group-size 300 --p-in 0.7 --p-out 0.02 --weight-in 2 "
        "-o graph.h5 --truth truth.txt".split())
    run("convert", "graph.h5", "--order", "input", "-o", "other.h5")
    sweeps = []
    for ranks, seed, graph in ((1, 4, "graph.h5"), (3, 4, "other.h5"), (1, 5, "graph.h5")):
        run("index", graph, "--similarity", measure, "--samples", samples, "--seed", seed,
            "-o", "index.h5", ranks=ranks)
        sweeps.append(run("sweep", "index.h5", "-e", epsilon, "-m", "20", "--truth", "truth.txt"))
    assert sweeps[0].stdout == sweeps[1].stdout != sweeps[2].stdout
    assert table(sweeps[0].stdout).ari[0] > 0.9
    assert json_of("info", "index.h5")["approximate"]
    assert statistics_of("cluster", "index.h5")["approximate"]
    assert "approximate" in run("cluster", "index.h5").stderr


def test_sampling_says_when_it_will_not_pay():
    run("generate", *"planted --groups 24 --group-size 500 --p-in 0.98 --p-out 0".split(),
        "-o", "graph.h5")
    for samples, warns in ((16, False), (512, True)):
        done = run("index", "graph.h5", "--samples", samples, "-o", "index.h5")
        assert ("twice as fast" in done.stderr) == warns


def test_dice_cannot_be_sampled(edges):
    assert "cannot be sampled" in error_of("index", edges, "--similarity", "dice", "--samples",
                                           "8", "-o", "index.h5", code=2)


def test_a_sweep_finds_each_mus_best_epsilon():
    path = saved(naive.scattered_graph(9))
    swept = table_of(run("sweep", path, "-e", "auto", "-m", "2,3,5,40", ranks=3).stdout)
    assert list(swept.mu) == ["2", "3", "5", "40"]
    for row in swept.itertuples():
        alone = statistics_of("cluster", path, "-e", "auto", "-m", row.mu)
        assert (float(row.epsilon), int(row.cores)) == (alone["epsilon"], alone["cores"])


def test_the_summary_says_what_to_try(edges):
    assert "20.0% unclustered" in run("cluster", edges, *QUERY).stderr
    nx.write_edgelist(nx.bipartite.gnmk_random_graph(200, 300, 2000, 1), "two-sided", data=False)
    assert "no triangles" in run("cluster", "two-sided", ranks=3).stderr
    run("generate", "lfr", "--vertices", "3000", "-o", "graph.h5")
    for epsilon, advice in (("0.68", "nearly nothing is clustered"), ("0.05", "one cluster holds")):
        assert advice in run("cluster", "graph.h5", "-e", epsilon, ranks=3).stderr
    assert "advice" not in statistics_of("cluster", "graph.h5", ranks=3)


def test_the_manuals_recipe_keeps_merges_that_lie_at_epsilon():
    manual = (ROOT / "docs/choosing-epsilon.md").read_text()
    recipe, = [code for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
               if "fcluster" in code]
    # In a ring, each edge's Jaccard similarity is 2/4; between two stars' centres it is 2/10.
    graph = nx.cycle_graph(6)
    graph.add_edges_from([(10, 20), *((u, u + k) for u in (10, 20) for k in range(1, 5))])
    graph.add_edges_from(nx.complete_graph(range(30, 39)).edges)
    graph.add_edge(30, 39)
    nx.write_edgelist(graph, "graph", data=False)
    for epsilon in ("0.2", "0.5", "0.9"):
        table = table_of(run("cluster", "graph", "-e", epsilon, "--similarity", "jaccard",
                             "--dendrogram", "tree.tsv").stdout)
        scope = {}
        exec(recipe.replace("0.4", epsilon), scope)
        labels = table.cluster.where(table.cluster != "-1", "alone " + table.vertex)
        assert metrics.adjusted_rand_score(scope["labels"], labels) == 1
