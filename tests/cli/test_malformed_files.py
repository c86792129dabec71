"""A file that contradicts its own format gets one error, which names the cause."""
import numpy as np
import pytest
from conftest import error_of, json_of, write

GRAPH = '<graph><edge source="a" target="b"/></graph>'
RECORD = '{"source": "a", "target": "b"}\n'


@pytest.mark.parametrize("form, content, cause", [
    ("graphml", f"<graphml>{GRAPH}{GRAPH}</graphml>", "a second graph begins"),
    ("graphml", "<svg/>", "the XML is 'svg'"),
    ("graphml", f'<?xml version="1.0" encoding="no-such"?><graphml>{GRAPH}</graphml>',
     "--encoding"),
    ("gexf", f"<gexf>{GRAPH}{GRAPH}</gexf>", "a second graph begins"),
    ("gexf", "<svg/>", "the XML is 'svg'"),
    ("gml", "graph [ node [ id 1 ] ] graph [ ]", "a second graph begins"),
    ("gml", "graph [ node [ id 1 ] edge [ source 1 ] ]", "lacks its source or target"),
    ("metis", "2 1\n2\n1\n1\n", "more vertex lines than the 2"),
    ("metis", "3 3\n2\n1 3\n2\n", "declares 3 edges"),
    ("adjacencygraph", "AdjacencyGraph\n2\n2\n0\n1\n1\n7\n", "'7' is not"),
    ("adjacencygraph", "AdjacencyGraph\n2\n2\n0\n1\n1\n0\n0\n", "more numbers than its header"),
    ("adjlist", "1 2 3\n2 3\n3\n" * 9 + "NA 1\n", "heads a list"),
    ("neighbours", "1 2\n0 2\n0\n", "the row has 1 cell"),
    ("neighbours", "1 2\n0 2\n0 -4\n", "neither a vertex number nor -1"),
    ("jsonl", RECORD * 3 + '{"source": "a"}\n', "lacks a value for 'target'"),
    ("npy", b"\x93NUMPY\x01\x00\x04\x00{}  ", "NumPy header")])
@pytest.mark.parametrize("ranks", [1, 3])
def test_the_cause_is_named(form, content, cause, ranks):
    assert cause in error_of("info", write("graph", content), "--format", form, ranks=ranks)


@pytest.mark.parametrize("indptr, indices, cause", [
    ([0, 2, 1], [1, 0], "does not rise"), ([0, 1, 2], [1, 5], "outside the matrix")])
def test_a_sparse_matrix_must_be_consistent(indptr, indices, cause):
    np.savez("graph.npz", format=b"csr", shape=[2, 2], indptr=indptr, indices=indices, data=[1, 1])
    assert cause in error_of("info", "graph.npz")


@pytest.mark.parametrize("vertices, edges, cause", [(4, 2, "3 of its 4"), (3, 5, "2 of its 5")])
def test_graphalytics_must_hold_what_its_properties_declare(vertices, edges, cause):
    write("g.v", "1\n2\n3\n")
    write("g.e", "1 2\n2 3\n")
    declared = "graph.g.meta.vertices = {}\ngraph.g.meta.edges = {}\n"
    write("g.properties", declared.format(3, 2))
    assert json_of("info", "g.e")["edges"] == 2
    write("g.properties", declared.format(vertices, edges))
    assert cause in error_of("info", "g.e")
