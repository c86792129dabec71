"""The random graphs of `generate`."""
from collections import Counter
from pathlib import Path

import igraph
import numpy as np
import pytest
from conftest import error_of, run


def generate(words, truth=False):
    run("generate", *words.split(), "-o", "edges.txt", *(["--truth", "truth.txt"] if truth else []))
    rows = np.loadtxt("edges.txt", ndmin=2)
    graph = igraph.Graph(rows[:, :2].astype(int).tolist())
    if rows.shape[1] > 2:
        graph.es["weight"] = rows[:, 2]
    if truth:
        graph.vs["label"] = np.loadtxt("truth.txt", dtype=int)[:, 1].tolist()
    return graph


def crosses(graph):
    labels = np.array(graph.vs["label"])[np.array(graph.get_edgelist())]
    return labels[:, 0] != labels[:, 1]


@pytest.mark.parametrize("words", [
    "lfr --vertices 9000 --truth truth.txt", "planted --hubs 3 --truth truth.txt",
    "rmat --scale 10", "caveman --rewire 0.1", "tree --branching 0", "ba --vertices 2000"])
def test_a_seed_gives_one_graph_on_any_rank_count(words):
    def files(seed, ranks):
        run("generate", *words.split(), "--seed", seed, "-o", "edges.txt", "--buffer", "64K",
            ranks=ranks)
        return [path.read_text() for path in sorted(Path().glob("*.txt"))]
    assert files(7, 1) == files(7, 3) != files(8, 1)


def test_lfr_has_its_power_laws_and_its_mixing():
    graph = generate("lfr --vertices 40000 --min-degree 10 --max-degree 80 --degree-exponent 2.5 "
                     "--min-community 30 --max-community 200 --mixing 0.3", truth=True)
    degrees = np.array(graph.degree())
    assert graph.vcount() == 40000 and graph.is_simple() and degrees.max() <= 80
    assert np.mean(degrees < 10) < 0.02
    assert np.mean(degrees >= 20) == pytest.approx((20**-1.5 - 81**-1.5) / (10**-1.5 - 81**-1.5),
                                                   abs=0.01)
    assert crosses(graph).mean() == pytest.approx(0.3, abs=0.01)
    sizes = np.array(list(Counter(graph.vs["label"]).values()))
    assert 30 <= sizes.min() and sizes.max() <= 200
    assert np.mean(sizes >= 60) == pytest.approx((60**-.5 - 201**-.5) / (30**-.5 - 201**-.5),
                                                 abs=0.07)


def test_planted_has_its_densities_hubs_outliers_and_weights():
    graph = generate("planted --groups 10 --group-size 100 --p-in 0.3 --p-out 0.01 --hubs 4 "
                     "--hub-degree 5 --outliers 6 --weight-in 3 --weight-out 0.5", truth=True)
    assert np.array_equal(graph.es["weight"], np.where(crosses(graph), 0.5, 3))
    between = crosses(graph.subgraph(range(1000)))
    assert (~between).sum() == pytest.approx(0.3 * 10 * 4950, rel=0.03)
    assert between.sum() == pytest.approx(0.01 * 45 * 10000, rel=0.05)
    for hub in range(1000, 1004):
        assert len(set(graph.vs[graph.neighbors(hub)]["label"])) == 5
    assert graph.degree(range(1004, 1010)) == [1] * 6


def test_rmat_falls_into_its_quadrants():
    halves = np.array(generate("rmat --scale 18 --edge-factor 1 -a 0.4 -b 0.2 -c 0.2")
                      .get_edgelist()) >> 17
    assert np.bincount(halves.sum(axis=1)) / len(halves) == pytest.approx([0.4, 0.4, 0.2], abs=0.01)


def test_caveman_is_a_ring_of_cliques():
    graph = generate("caveman --cliques 7 --clique-size 6", truth=True)
    assert (graph.ecount(), crosses(graph).sum(), graph.edge_connectivity()) == (7 * 16, 7, 2)
    assert len(graph.maximal_cliques(min=6)) == 7


def test_trees():
    assert generate("tree --vertices 40 --branching 3").isomorphic(igraph.Graph.Tree(40, 3))
    assert generate("tree --vertices 500 --branching 0").is_tree()


def test_ba_has_the_models_tail():
    graph = generate("ba --vertices 50000 --links 3")
    assert graph.is_connected() and graph.ecount() == pytest.approx(3 * 49997, rel=0.002)
    for degree in (6, 20):
        assert np.mean(np.array(graph.degree()) >= degree) \
            == pytest.approx(3 * 4 / (degree * (degree + 1)), rel=0.08)


@pytest.mark.parametrize("words, cause", [
    ("lfr --mixing 2", "--mixing"), ("tree --truth t", "no communities"),
    ("rmat -a 0.9", "the sum"), ("ba --vertices 1e12", "--vertices")])
def test_impossible_options(words, cause):
    assert cause in error_of("generate", *words.split(), "-o", "edges.txt", code=2)
