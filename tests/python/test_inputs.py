"""Every kind of graph gives the command line's table, under the caller's own names."""
import io
import pickle
from pathlib import Path

import igraph
import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import shardscan
from conftest import EDGES, error_of, run, statistics_of, write

QUERY = dict(epsilon=0.55, mu=5, with_columns=["touches", "assigned", "degree"])


def command_line(graph, *words):
    nx.write_graphml(graph, "graph.graphml")
    return run("cluster", "graph.graphml", "-e", "0.55", "-m", "5", "--with",
               "touches,assigned,degree", *words).stdout


def text_of(result):
    return result.to_pandas().to_csv(sep="\t", index=False)


def as_igraph(graph):
    copy = igraph.Graph.from_networkx(graph)
    copy.vs["name"] = copy.vs["_nx_name"]
    return copy


FORMS = {
    "path": lambda graph: Path("graph.graphml"), "networkx": lambda graph: graph,
    "directed": nx.MultiDiGraph, "igraph": as_igraph, "frame": nx.to_pandas_edgelist,
    "unnamed frame": lambda graph: pd.DataFrame(graph.edges(data="weight"), columns=[*"abc"]),
    "rows": lambda graph: list(graph.edges(data="weight")),
}


@pytest.mark.parametrize("similarity", ["jaccard", "weighted-cosine"])
@pytest.mark.parametrize("name", [int, "v{}".format, lambda number: number - 500])
@pytest.mark.parametrize("form", FORMS)
def test_each_form(form, name, similarity):
    graph = naive.scattered_graph(1, name)
    graph.remove_nodes_from(list(nx.isolates(graph)) if form.endswith(("frame", "rows")) else [])
    expected = command_line(graph, "--similarity", similarity)
    result = shardscan.cluster(FORMS[form](graph), similarity=similarity, **QUERY)
    assert text_of(result) == expected
    assert form == "path" or set(result.vertex.tolist()) == set(graph)


@pytest.mark.parametrize("dtype", ["i2", ">i4", "i8", "u8", "f4", "U3", "O"])
def test_arrays_of_any_type_and_layout(dtype):
    edges = np.array(EDGES).astype(dtype)
    for array in (edges, np.asfortranarray(edges), np.repeat(edges, 2, axis=0)[::2, ::-1]):
        result = shardscan.cluster(array, 0.7, 3)
        assert result.cluster.tolist() == [0] * 4 + [1] * 4 + [-1] * 2
        assert result.role.tolist() == ["core"] * 8 + ["hub", "outlier"]
        assert result.vertex.tolist() == [str(v) if dtype == "U3" else v for v in range(1, 11)]


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr"])
def test_a_sparse_matrix_keeps_its_empty_rows(form):
    graph = nx.convert_node_labels_to_integers(naive.scattered_graph(2))
    matrix = scipy.sparse.triu(nx.to_numpy_array(graph)).asformat(form)
    assert text_of(shardscan.cluster(matrix, similarity="extended", **QUERY)) \
        == command_line(graph, "--similarity", "extended")


def test_names_that_are_not_text_or_numbers_come_back():
    grid = nx.triangular_lattice_graph(4, 4)
    assert set(shardscan.cluster(grid).vertex) == set(grid)
    assert shardscan.cluster(np.array([[2**64 - 1, 0]], "u8")).vertex.tolist() == [0, 2**64 - 1]
    assert shardscan.cluster([("007", "7")]).vertex.tolist() == ["007", "7"]
    assert len(shardscan.cluster(np.empty((0, 2)), epsilon="auto")) == 0


def test_a_result_has_the_command_lines_figures_and_can_be_pickled():
    graph = naive.scattered_graph(3)
    command_line(graph, "--clusters", "clusters.csv")
    result = pickle.loads(pickle.dumps(shardscan.cluster(graph, summarise_clusters=True, **QUERY)))
    pd.testing.assert_frame_equal(pd.DataFrame(result.clusters), pd.read_csv("clusters.csv"))
    cells = pd.read_csv(io.StringIO(text_of(result)), sep="\t", dtype=str, keep_default_na=False)
    for column in ("also_in", "touches"):
        assert [",".join(map(str, cell)) for cell in getattr(result, column)] == list(cells[column])
    expected = statistics_of("cluster", "graph.graphml", "-e", "auto", "-m", "3")
    found = shardscan.cluster(graph, "auto", 3).stats
    assert all(found[key] == expected[key] for key in ("epsilon", "score", "hubs", "version"))


def test_errors_have_the_command_lines_message():
    with pytest.raises(shardscan.Error) as caught:
        shardscan.cluster(write("bad.txt", "1 2\n3\n"))
    assert "shardscan: error: " + str(caught.value) == error_of("cluster", "bad.txt")
    with pytest.raises(TypeError, match="'epsilom'"):
        shardscan.cluster(EDGES, epsilom=0.3)


@pytest.mark.parametrize("graph, options, cause", [
    (EDGES, dict(mu=1), "at least 2"), (EDGES, dict(mu=-1), "mu cannot be"),
    (EDGES, dict(epsilon=0), "epsilon"), (EDGES, dict(similarity="extended"), "weights are needed"),
    (EDGES, dict(weights=[1]), "1 weight is given for 15 edges"),
    ([(1, 2, -1)], dict(similarity="extended"), "negative"), ([(1, "1")], {}, "both written"),
    (np.array([[1.5, 2]]), {}, "whole numbers"), (np.array([[np.nan, 2]]), {}, "missing"),
    ([("a", None)], {}, "missing"), ([("a", "")], {}, "a name must be"),
    (np.ones((2, 9), int), {}, "transpose"), (scipy.sparse.eye(2, 3), {}, "square"),
    (pd.DataFrame({"a": [2], "b": [3]}), dict(columns="a,lost"), "lost")])
def test_bad_input_gets_its_cause(graph, options, cause):
    with pytest.raises(shardscan.Error, match=cause):
        shardscan.cluster(graph, **options)
