"""Stored graphs, indexes and results, of this and earlier versions."""
import random
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import (EDGES, QUERY, ROOT, TABLE, TIMEOUT, as_text, command, error_of, json_of, run,
                      statistics_of, write)


def checksum(values):
    """As docs/stored-files.md defines it."""
    with np.errstate(over="ignore"):
        x = values.astype(np.uint64) + np.arange(1, len(values) + 1, dtype=np.uint64) * np.uint64(
            0x9E3779B97F4A7C15)
        x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        return (x ^ x >> np.uint64(31)).sum()


def contents(path):
    with h5py.File(path) as file:
        return dict(file.attrs), {name: data[:].tolist() for name, data in file.items()}


@pytest.mark.parametrize("verb", ["convert", "index"])
def test_a_stored_file_does_not_depend_on_the_ranks(verb):
    run("generate", "rmat", "--scale", "12", "--edge-factor", "2", "-o", "edges.txt")
    for ranks in (1, 5):
        run(verb, "edges.txt", "-o", f"{ranks}.h5", "--buffer", "64K", ranks=ranks)
    assert contents("1.h5") == contents("5.h5")
    assert run("convert", "5.h5", "-o", "-", ranks=3).stdout == Path("edges.txt").read_text()


def test_h5py_reads_a_graph_in_breadth_first_order(edges):
    run("convert", edges, "-o", "graph.h5", ranks=3)
    _, data = contents("graph.h5")
    names = [data["names"][ordinal] for ordinal in data["ordinals"]]
    assert names == [4, 1, 2, 3, 9, 5, 6, 7, 8, 10]
    assert {(names[u], names[v]) for u in range(10)
            for v in data["neighbours"][data["offsets"][u]:data["offsets"][u + 1]]} \
        == set(EDGES) | {(v, u) for u, v in EDGES}
    run("convert", "graph.h5", "--order", "input", "-o", "input.h5", ranks=2)
    assert contents("input.h5")[1]["ordinals"] == list(range(10))


@pytest.mark.parametrize("inside", [0.3, 0.9])
def test_a_stored_graph_and_a_run_from_text_keep_communities_together(inside):
    run("generate", "planted", "--groups", "400", "--group-size", "50", "--p-in", str(inside),
        "--p-out", str(inside / 1600), "-o", "sorted.txt")
    names = random.Random(1).sample(range(20000), 20000)
    write("edges.txt", as_text((names[u], names[v]) for u, v in np.loadtxt("sorted.txt", int)))
    for ranks in (1, 3):
        run("convert", "edges.txt", "-o", f"{ranks}.h5", "--buffer", "64K", ranks=ranks)
    assert contents("1.h5") == contents("3.h5")
    # From text, it takes an index to repay the order on so few ranks.
    for words in (("3.h5",), ("edges.txt", "--dendrogram", "tree.txt")):
        found = statistics_of("cluster", *words, ranks=7)
        # A fifth of the edges leave their group, and some must be cut where a rank ends.
        assert found["cut_edges"] < 0.25 * found["edges"]


def test_text_names_and_weights_are_kept():
    text = "source\ttarget\tweight\na\té\t0.1\nb\tlonger than sixteen bytes\t2\n"
    assert "weights kept" in run("convert", write("in.tsv", text), "-o", "g.h5", ranks=5).stderr
    assert run("convert", "g.h5", "-o", "-", ranks=2).stdout.replace('"', "") == text
    run("cluster", "g.h5", "-o", "result.h5", ranks=3)
    assert contents("result.h5")[1]["vertex"][-1].decode() == "é"


def test_a_result_in_hdf5():
    cliques = [(u, v) for first in (0, 5) for u in range(first, first + 5) for v in range(first, u)]
    write("edges.txt", as_text(cliques + [(20, 0), (20, 5)]))
    run("cluster", "edges.txt", "-e", "0.4", "-m", "5", "-o", "result.h5", ranks=3)
    attributes, data = contents("result.h5")
    assert (attributes["epsilon"], attributes["mu"], attributes["clusters"]) == (0.4, 5, 2)
    assert data == {"vertex": [*range(10), 20], "cluster": [0] * 5 + [1] * 5 + [0],
                    "role": [0] * 10 + [1], "also_in_row": [10], "also_in_cluster": [1]}


@pytest.mark.parametrize("verb", ["convert", "index"])
def test_damage_never_gives_a_crash_or_a_wrong_table(edges, verb):
    run(verb, edges, "-o", "good.h5")
    good = Path("good.h5").read_bytes()
    used = [at for at, byte in enumerate(good) if byte != 0]
    refused = 0
    for at in random.Random(1).sample(used, 40):
        write("bad.h5", good[:at] + bytes([good[at] ^ 0x11]) + good[at + 1:])
        done = subprocess.run(command("cluster", "bad.h5", *QUERY, "-q"), capture_output=True,
                              text=True, timeout=TIMEOUT)
        outcome = (done.returncode, done.stdout, done.stderr.count("\n"))
        assert outcome in [(0, TABLE, 0), (1, "", 1)]
        refused += done.returncode
    assert refused > 30
    for size in (9, len(good) // 2, len(good) - 1):
        assert "cut short" in error_of("cluster", write("cut.h5", good[:size]), ranks=3)


@pytest.mark.parametrize("dataset, value, cause", [
    ("neighbours", 99, "vertex that it does not have"), ("neighbours", 7, "undirected"),
    ("ordinals", 0, "undirected"), ("core_order", 9, "out of order")])
def test_a_right_checksum_does_not_excuse_a_wrong_structure(edges, dataset, value, cause):
    run("index", edges, "-o", "index.h5")
    with h5py.File("index.h5", "r+") as file:
        data = file[dataset]
        assert data.attrs["checksum"] == checksum(data[:])
        data[0] = value
        data.attrs["checksum"] = checksum(data[:])
    assert cause in error_of("cluster", "index.h5", ranks=2)


@pytest.mark.parametrize("vertex", [0, 4, -2])
def test_a_list_that_does_not_ascend_is_refused(vertex):
    write("cliques.txt", as_text([(u, v) for u in range(9) for v in range(u // 3 * 3, u)]))
    run("convert", "cliques.txt", "-o", "graph.h5")
    with h5py.File("graph.h5", "r+") as file:
        data, first = file["neighbours"], int(file["offsets"][vertex])
        data[first:first + 2] = data[first:first + 2][::-1]
        data.attrs["checksum"] = checksum(data[:])
    assert "does not ascend" in error_of("cluster", "graph.h5", ranks=2)


def test_other_files_are_told_apart(edges):
    h5py.File("foreign.h5", "w").close()
    assert "not one that shardscan wrote" in error_of("info", "foreign.h5", ranks=2)
    run("cluster", edges, "-o", "result.h5")
    assert "not a graph" in error_of("info", "result.h5")
    run("convert", edges, "-o", "newer.h5")
    with h5py.File("newer.h5", "r+") as file:
        file.attrs["version"] = 2
    assert "version 2" in error_of("info", "newer.h5", ranks=2)


def test_files_of_every_released_version_open(edges):
    data = ROOT / "tests" / "data"
    for name in ("graph-v1.h5", "index-v1.h5"):
        assert run("cluster", data / name, *QUERY, ranks=2).stdout == TABLE
    assert run("convert", data / "graph-text-v1.h5", "-o", "-").stdout \
        == "source\ttarget\tweight\na\té\t0.5\n"
    assert json_of("evaluate", edges, "--result", data / "result-v1.h5")["coverage"] == 12 / 15
    shutil.copytree(data / "checkpoint-v1", "saved")
    done = run("cluster", edges, *QUERY, "--checkpoint", "saved")
    assert done.stdout == TABLE and "resuming from the checkpoint" in done.stderr


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_graph_that_a_tool_has_compressed_is_still_read(edges, ranks):
    run("convert", edges, "-o", "graph.h5")
    with h5py.File("graph.h5", "r+") as graph:
        for name in ("offsets", "neighbours"):
            values, attributes = graph[name][:], dict(graph[name].attrs)
            del graph[name]
            graph.create_dataset(name, data=values, compression="gzip").attrs.update(attributes)
    assert run("cluster", "graph.h5", *QUERY, ranks=ranks).stdout == TABLE
