"""Graphs and indexes that are asked many times, and the estimator."""
import io
import pickle
from pathlib import Path

import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shardscan
from conftest import json_of, run
from sklearn import base, datasets, metrics, neighbors, pipeline, preprocessing


@pytest.fixture
def graph():
    graph = naive.scattered_graph(4, int)
    nx.set_node_attributes(graph, {vertex: f"team {vertex % 7}" for vertex in graph}, "team")
    nx.write_graphml(graph, "graph.graphml")
    return graph


def text_of(result):
    return result.to_pandas().to_csv(sep="\t", index=False)


def test_a_graph_and_its_index_answer_again_and_again(graph):
    kept = shardscan.Graph(graph, threads=2, buffer=4096)
    assert kept.info["edges"] == graph.size() and kept.info["weighted"]
    for measure in ("cosine", "weighted-cosine", "dice"):
        index = kept.index(measure)
        for epsilon, mu in ((0.3, 4), ("auto", 3), (0.1 + 0.2 + 0.3, 2)):
            expected = run("cluster", "graph.graphml", "--similarity", measure, "-m", mu, "-e",
                           epsilon if epsilon == "auto" else round(epsilon, 1)).stdout
            assert text_of(kept.cluster(epsilon, mu, measure)) == expected
            assert text_of(index.cluster(epsilon=epsilon, mu=mu)) == expected
    with pytest.raises(shardscan.UsageError, match="index of dice"):
        index.cluster(similarity="cosine")


def test_stored_files_are_the_command_lines(graph):
    index = shardscan.Graph("graph.graphml").index("jaccard")
    index.store_index("index.h5")
    expected = run("cluster", "graph.graphml", "--similarity", "jaccard").stdout
    assert run("cluster", "index.h5").stdout == expected
    assert text_of(shardscan.Index("index.h5").cluster()) == expected
    assert text_of(shardscan.cluster("index.h5")) == expected
    assert text_of(index.index("jaccard").cluster()) == expected
    shardscan.Graph(graph).store("edges.txt")
    assert Path("edges.txt").read_text() == run("convert", "graph.graphml", "-o", "-").stdout
    index.store("graph.h5")
    assert run("cluster", "graph.h5", "--similarity", "jaccard").stdout == expected


def test_sweeps_and_scores_are_the_command_lines(graph):
    index = shardscan.Graph("graph.graphml").index()
    result = index.cluster(0.55, 4, output="out.tsv")
    teams = [graph.nodes[vertex]["team"] for vertex in result.vertex]
    expected = json_of("evaluate", "graph.graphml", "--result", "out.tsv", "--truth-from", "team")
    assert index.evaluate(result, teams) == index.evaluate("out.tsv", truth_from="team") == expected
    table = run("sweep", "graph.graphml", "-e", "0.3,0.5", "-m", "2,4", "--truth-from",
                "team").stdout
    pd.testing.assert_frame_equal(pd.DataFrame(index.sweep([0.3, 0.5], range(2, 5, 2),
                                                           truth=teams)),
                                  pd.read_csv(io.StringIO(table), sep="\t"), atol=1e-8)
    with pytest.raises(shardscan.UsageError, match="3 labels are given"):
        index.evaluate([1, 2, 3])


def test_the_estimator_in_a_pipeline():
    points, truth = datasets.make_blobs(600, centers=4, cluster_std=0.4, random_state=3)
    steps = pipeline.make_pipeline(preprocessing.StandardScaler(),
                                   neighbors.KNeighborsTransformer(n_neighbors=15),
                                   shardscan.SCAN(mu=9))
    labels = base.clone(steps).set_params(scan__epsilon=0.4, scan__mu=4).fit_predict(points)
    assert metrics.adjusted_rand_score(truth, labels) > 0.95

    matrix = neighbors.kneighbors_graph(points, 8)
    scan = pickle.loads(pickle.dumps(shardscan.SCAN(epsilon=0.7, mu=5).fit(matrix)))
    result = shardscan.cluster(np.column_stack(matrix.nonzero()), 0.7, 5)
    assert np.array_equal(scan.labels_, result.cluster) and scan.get_params()["mu"] == 5
    assert np.array_equal(scan.core_sample_indices_, np.flatnonzero(result.role == "core"))
    assert np.array_equal(base.clone(scan).fit_predict(matrix.toarray()), scan.labels_)
    with pytest.raises(ValueError, match="kneighbors_graph"):
        scan.fit(points)
