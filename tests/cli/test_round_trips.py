"""Seeded graphs through each format's writer, whole and cut short."""
import os
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import QUERY, TABLE, EDGES, as_text, error_of, json_of, run, write
from writers import WRITERS, random_graph, webgraph


def edges_in(path, first, flags=(), ranks=1):
    """With their weights, if the file has any."""
    listed = run("convert", path, "-o", "-", "--buffer", "16K", *flags, ranks=ranks).stdout
    rows = [line.split("\t") for line in listed.splitlines()]
    return {(int(row[0]) - first, int(row[1]) - first): float(row[2]) if row[2:] else None
            for row in rows}


def check(found, graph):
    assert set(found) == {tuple(sorted(edge)) for edge in graph.edges}
    assert all(weight in (None, graph.edges[edge]["weight"]) for edge, weight in found.items())


@pytest.mark.parametrize("name", WRITERS)
def test_what_a_writer_wrote_is_read_back(name):
    graph = random_graph(name, 300)
    path, first, flags = WRITERS[name]("graph", graph)
    assert json_of("info", path, *flags)["format"] == name.split()[0]
    check(edges_in(path, first, flags, ranks=3), graph)


DECLARE_THEIR_SIZE = "metis mtx gml graphml gexf node-link matrix dimacs adjacencygraph npy npz " \
    "u32 u64 webgraph".split()


@pytest.mark.parametrize("name", [name for name in WRITERS
                                  if name.split()[0] in DECLARE_THEIR_SIZE])
def test_a_file_that_is_cut_short_is_never_a_smaller_graph(name):
    path, _, flags = WRITERS[name]("graph", random_graph(name))
    content = Path(path).read_bytes()
    for size in (len(content) // 2 | 1, len(content) * 9 // 10 | 1):
        assert path in error_of("info", write(path, content[:size]), *flags)


@pytest.mark.parametrize("name", ["gexf networkx", "node-link networkx", "adjlist networkx",
                                  "graphalytics own", "adjacencygraph plain", "dimacs edges",
                                  "npz csr", "webgraph offsets", "matrix pandas"])
def test_declared_vertices_without_edges_are_kept(name):
    graph = random_graph(name)
    graph.add_nodes_from([60, 61])
    assert json_of("info", WRITERS[name]("graph", graph)[0], ranks=2)["vertices"] == 62


@pytest.mark.parametrize("ending", ["tar", "tar.gz", "tar.bz2", "tar.xz", "zip"])
@pytest.mark.parametrize("name", ["edgelist ncol", "mtx scipy", "webgraph offsets"])
def test_archives_are_read_in_place(name, ending):
    os.mkdir("data")
    graph = random_graph(name + ending, 200)
    _, first, _ = WRITERS[name]("data/graph", graph)
    write("data/README.md", "This is a graph.\nIt has edges.\n")
    archive = pack("graph." + ending, sorted(Path("data").iterdir()))
    check(edges_in(archive, first, ranks=3), graph)
    content = Path(archive).read_bytes()
    size = len(content.rstrip(b"\0")) * 3 // 4
    assert archive in error_of("info", write(archive, content[:size]), ranks=2)


def pack(name, paths):
    is_zip = name.endswith("zip")
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) if is_zip \
            else tarfile.open(name, "w:" + name.partition("tar.")[2]) as archive:
        for path in paths:
            (archive.write if is_zip else archive.add)(path)
    return name


def test_two_graphs_in_an_archive_need_a_choice():
    other = WRITERS["gml networkx"]("other", random_graph(1))[0]
    archive = pack("two.zip", [write("edges.txt", as_text(EDGES)), other])
    message = error_of("info", archive, ranks=2)
    assert "edges.txt" in message and "other.gml" in message and "--member" in message
    assert run("cluster", archive, "--member", "edges.txt", *QUERY, ranks=2).stdout == TABLE


def test_arrays_that_are_not_edges():
    np.save("objects.npy", np.array([[{}, 1], [2, 3], [4, 5]], dtype=object))
    np.save("wide.npy", np.ones((5, 5), int))
    np.save("negative.npy", np.array([[1, 2], [3, -4], [5, 6]]))
    for path in ("objects.npy", "wide.npy", "negative.npy"):
        assert path in error_of("info", path, ranks=2)
    np.save("huge.npy", np.zeros((10, 2), int))
    claim = Path("huge.npy").read_bytes().replace(b"(10, 2), }" + b" " * 12,
                                                  b"(10" + b"0" * 12 + b", 2), }")
    assert "ends after 10 of" in error_of("info", write("huge.npy", claim))
    message = error_of("info", write("pairs.bin", np.arange(4000, dtype="<u4").tobytes()))
    assert "--format u32" in message and "u64" in message


def test_a_webgraph_property_that_is_not_supported_is_named():
    webgraph(random_graph(1), "web.graph")
    properties = Path("web.properties").read_text()
    write("web.properties", properties.replace("flags=", "flags=RESIDUALS_SKEWED"))
    assert "RESIDUALS_SKEWED" in error_of("info", "web.graph")
    os.remove("web.properties")
    assert "web.properties" in error_of("info", "web.graph")
