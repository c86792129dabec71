"""--truth-from, --truth-lists and best_match_f1."""
import random
from pathlib import Path

import naive
import networkx as nx
import numpy as np
import pytest
from conftest import QUERY, error_of, json_of, rows_of, run, saved, statistics_of, table_of, write
from sklearn import metrics

WORDS = ("-e", "0.55", "-m", "4")
PAIRWISE = "ari nmi pair_precision pair_recall pair_f1".split()


def as_lists(groups):
    return "".join("\t".join(map(str, group)) + "\n" for group in groups)


@pytest.mark.parametrize("name, ranks", [(str, 1), (str, 5), ("v{}".format, 3)])
def test_overlapping_groups(name, ranks):
    graph, chance = naive.scattered_graph(ranks, name), random.Random(ranks)
    vertices = list(graph)
    groups = [vertices[first:first + chance.randint(1, 15)] for first in range(0, 165, 5)]
    groups += [groups[2] + groups[2][:1], [name(5000)], [name(5001), vertices[3]]]
    words = (saved(graph), "--truth-lists", write("groups.txt", as_lists(groups)), "--buffer", "4K")
    found = statistics_of("cluster", *words, *WORDS, "-o", "out.tsv", "--report", "report.html",
                          ranks=ranks)
    expected = naive.best_match_f1(groups, rows_of(Path("out.tsv").read_text()))
    assert found["best_match_f1"] == pytest.approx(expected, abs=1e-12) and 0.2 < expected < 0.9
    assert not found.keys() & PAIRWISE and found["unknown_in_truth"] == 2
    assert f"{expected:.3f}" in Path("report.html").read_text()
    assert json_of("evaluate", *words, "--result", "out.tsv")["best_match_f1"] == \
        found["best_match_f1"]
    row, = rows_of(run("sweep", *words, *WORDS).stdout)
    assert row["best_match_f1"] == f"{expected:.9f}" and "ari" not in row


def test_groups_that_do_not_overlap_get_every_score(edges):
    groups = [[1, 2, 3], [4, 5, 6, 7, 8, 9]]
    write("truth.tsv", "".join(f"{v}\t{at}\n" for at, group in enumerate(groups) for v in group))
    found = statistics_of("cluster", edges, *QUERY, "--truth-lists",
                          write("groups.txt", as_lists(groups)), ranks=3)
    expected = statistics_of("cluster", edges, *QUERY, "--truth", "truth.tsv")
    assert [found[key] for key in PAIRWISE] == [expected[key] for key in PAIRWISE]
    assert found["best_match_f1"] == pytest.approx((6 / 7 + 8 / 10) / 2)


@pytest.mark.parametrize("groups, flag", [
    ([[1, 2, 3, 4, 9], [5, 6], [7, 8, 9], [8, 10]], "--truth-lists"),
    ([[1, 2, 3], [4, 5, 6], [6, 7, 8], [8, 9, 10]], "--truth-lists"),
    ([[1, 2], [3, 4], [5, 6, 7], [8, 9]], "--truth-lists"),
    ([[1, 2, 3, 4], [5, 6, 7, 8, 9]], "--truth-lists"),
    ([[1, v] for v in (1, 2, 3, 4)] + [[5, v] for v in (5, 6, 7, 8)], "--truth-columns 2,1")])
def test_a_truth_of_another_form_names_its_flag(edges, groups, flag):
    words = ("cluster", edges, *QUERY)
    assert flag in error_of(*words, "--truth", write("truth.txt", as_lists(groups)))
    if flag != "--truth-lists":
        assert statistics_of(*words, "--truth", "truth.txt", *flag.split())["ari"] == 1


def test_bad_lists(edges):
    words = ("cluster", edges, "--truth-lists", write("groups.txt", "70 71\n72 73 74\n"))
    assert "names no vertex" in error_of(*words, ranks=2)
    assert "only one place" in error_of(*words, "--truth", "groups.txt", code=2)


@pytest.mark.parametrize("ending", ["gml", "graphml", "gexf", "net"])
def test_a_truth_from_the_graphs_own_attribute(ending):
    graph = nx.convert_node_labels_to_integers(naive.scattered_graph(8))
    truth = [f"team {vertex // 20}" for vertex in graph]
    nx.set_node_attributes(graph, dict(zip(graph, truth)), "team")
    path = "graph." + ending
    getattr(nx, "write_" + ending.replace("net", "pajek"))(graph, path)
    labels = table_of(run("cluster", path, *WORDS).stdout).cluster.astype(int).to_numpy()
    found = statistics_of("cluster", path, *WORDS, "--truth-from", "team", ranks=3)
    inside = labels >= 0
    alone = np.where(inside, labels, 1000 + np.arange(len(labels)))
    assert [found[key] for key in ("ari", "clustered_nmi", "clustered_share")] == pytest.approx([
        metrics.adjusted_rand_score(truth, alone),
        metrics.normalized_mutual_info_score(np.array(truth)[inside], labels[inside]),
        inside.mean()])
    swept = table_of(run("sweep", path, *WORDS, "--truth-from", "team").stdout)
    assert float(swept.ari[0]) == pytest.approx(found["ari"], abs=1e-9)
    assert "'side'" in error_of("cluster", path, "--truth-from", "side")
