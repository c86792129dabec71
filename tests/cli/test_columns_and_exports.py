"""Further columns, the table of clusters and exports, against naive twins."""
import io
from pathlib import Path

import h5py
import igraph
import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from conftest import error_of, json_of, run, saved, table_of, write

WORDS = ("-e", "0.55", "-m", "5", "--buffer", "4K")
EXTRAS = ("--with", "assigned,touches,degree")


@pytest.mark.parametrize("seed, ranks", [(1, 1), (2, 3), (3, 5), (4, 7)])
def test_columns_and_clusters_equal_their_definitions(seed, ranks):
    graph = naive.scattered_graph(seed, "v{}".format if seed % 2 else str)
    words = ("cluster", saved(graph), *WORDS)
    table = table_of(run(*words, *EXTRAS, "--clusters", "clusters.csv", ranks=ranks).stdout)
    assert list(table.columns[4:]) == ["assigned", "touches", "degree"]
    assert table.iloc[:, :4].equals(table_of(run(*words).stdout))
    assert set(table.role) == {"core", "border", "hub", "outlier"} and "-1" in set(table.assigned)
    assert list(table.degree) == [str(graph.degree[vertex]) for vertex in table.vertex]
    assert list(table.touches) == naive.touches(graph, table)
    assert list(table.assigned) == naive.assigned(graph, table)
    found = pd.read_csv("clusters.csv")
    assert list(found) == "cluster size cores borders inner_edges outer_edges conductance".split()
    assert found.to_numpy() == pytest.approx(np.array(list(naive.clusters(graph, table))), abs=1e-9)


@pytest.mark.parametrize("measure", ["cosine", "weighted-cosine"])
def test_every_route_gives_the_same_bytes(measure):
    text, words = saved(naive.scattered_graph(5)), ("--similarity", measure)
    run("convert", text, "-o", "graph.h5", ranks=2)
    run("index", text, *words, "-o", "index.h5", ranks=2)
    names = {"-o": "out.h5", "--clusters": "clusters.tsv", "--export": "out.gexf.gz"}
    outputs = set()
    for ranks, *source in ((1, text), (3, "graph.h5"), (5, "index.h5"),
                           (2, text, "--checkpoint", "saved"), (3, text, "--checkpoint", "saved")):
        words_now = ("cluster", *source, *words, *WORDS, *EXTRAS)
        run(*words_now, *sum(names.items(), ()), ranks=ranks)
        outputs.add((run(*words_now, ranks=ranks).stdout,
                     *(Path(name).read_bytes() for name in names.values())))
    assert len(outputs) == 1


def test_the_columns_in_each_form_and_their_scores():
    graph = naive.scattered_graph(6)
    words = ("cluster", saved(graph), *WORDS, *EXTRAS)
    table = table_of(run(*words).stdout)
    groups = table.groupby(table.assigned.where(table.assigned != "-1", "alone " + table.vertex))
    expected = nx.community.modularity(graph, groups.vertex.agg(set), weight=None)
    for name in ("out.tsv", "out.csv", "out.h5"):
        run(*words, "-o", name, ranks=3)
        assert json_of("evaluate", "graph.graphml", "--result", name, "--result-column", "assigned",
                       ranks=3)["modularity"] == pytest.approx(expected)
    assert table_of(Path("out.csv").read_text(), ",").equals(table)
    with h5py.File("out.h5") as file:
        for column in ("assigned", "degree"):
            assert list(map(str, file[column])) == list(table[column])
        assert list(zip(file["touches_row"], file["touches_cluster"])) == [
            (row, int(cluster)) for row, cell in enumerate(table.touches) if cell
            for cluster in cell.split(",")]
    run(*words[:-2], "-o", "plain.tsv")
    assert "--result-column" in error_of("evaluate", "graph.graphml", "--result", "plain.tsv",
                                         "--result-column", "assigned")


@pytest.mark.parametrize("name, read",
                         [("out.graphml", nx.read_graphml), ("out.gexf", nx.read_gexf)])
def test_an_export_is_the_graph_with_its_result(name, read):
    graph = naive.scattered_graph(7, "=<b>&amp;\"'é {}".format)
    words = ("cluster", saved(graph), *WORDS, *EXTRAS, "--similarity", "weighted-cosine")
    table = pd.read_csv(io.StringIO(run(*words, "--export", name, ranks=3).stdout), sep="\t",
                        dtype=str, keep_default_na=False, quoting=3)
    back = read(name)
    assert list(back) == list(table.vertex) and not back.is_directed()
    assert nx.utils.edges_equal(back.edges(data="weight"), graph.edges(data="weight"))
    for row in table.to_dict("records"):
        node = back.nodes[row.pop("vertex")]
        assert type(node["cluster"]) is int
        assert {key: str(node.get(key, "")) for key in row} == row
    roles = table[["vertex", "role"]].to_csv(index=False).encode()
    assert json_of("evaluate", name, "--result", "-", "--truth-from", "role",
                   stdin=roles)["ari"] == 1

    run(*words, "--export", name, "--export-clusters", "2,0", ranks=5)
    member_of = naive.memberships_in(table)
    kept = [row.vertex for row in table.itertuples() if member_of[row.vertex] & {0, 2}
            or (row.role == "hub" and {"0", "2"} & set(row.touches.split(",")))]
    assert list(read(name)) == kept and 0 < len(kept) < len(graph)
    assert nx.utils.edges_equal(read(name).edges, graph.subgraph(kept).edges)


def test_any_name_survives_an_export():
    names = ["007", "7", "a\tb\nc", " pad ", "]]>", "back\\x01", "bell\x07"]
    for count in (6, 7):
        write("odd.csv", "source,target\n" + "".join(f'hub,"{name}"\n' for name in names[:count]))
        done = run("cluster", "odd.csv", "--export", "out.graphml", ranks=2)
        expected = names[:6] if count == 6 else [*names[:5], "back\\x5cx01", "bell\\x07"]
        assert ("XML cannot" in done.stderr) == (count == 7)
        back = igraph.Graph.Read_GraphML("out.graphml")
        assert set(back.vs["id"]) == set(nx.read_graphml("out.graphml")) == {"hub", *expected}


@pytest.mark.parametrize("words, cause", [
    ("--with size", "representative, centre and strength"),
    ("--export out.gml", ".graphml or .gexf"),
    ("--export-clusters x", "whole number"), ("--truth edges.txt --truth-from a", "only one")])
def test_bad_requests(edges, words, cause):
    assert cause in error_of("cluster", edges, *words.split(), code=2)


def test_a_table_that_cannot_be_hdf5_says_that_it_is_text(edges):
    done = run("cluster", edges, "-o", "out.h5", "--clusters", "clusters.h5")
    assert "clusters.h5 will be tab-separated text" in done.stderr
    assert "out.h5 will" not in done.stderr
