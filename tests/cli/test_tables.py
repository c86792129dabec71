"""Which columns and rows of a table are its edges, and the account of all that is left out."""
import itertools
import os
import random
import zipfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import (EDGES, EXECUTABLE, QUERY, SANITIZED, TABLE, as_text, error_of, json_of, run,
                      statistics_of, write)
from ordinary_tables import outcome_of

# Neither version 1.1 nor 1.2 read these rightly either: bench/guessing.py lists them.
REFUSED_SEEDS = set(map(int, (Path(__file__).parent.parent / "data/refused-seeds.txt")
                        .read_text().split()))


def listed(*words, **options):
    return run("convert", *words, "-o", "-", **options).stdout


def test_no_ordinary_table_is_misread_or_lost():
    """bench/guessing.py goes on to 10,000."""
    with ProcessPoolExecutor() as pool:
        outcomes = pool.map(partial(outcome_of, EXECUTABLE), range(300 if SANITIZED else 2000),
                            chunksize=50)
        others = {seed: outcome for seed, outcome in enumerate(outcomes) if outcome != "right"}
    assert {seed: outcome for seed, outcome in others.items()
            if outcome != "refused" or seed not in REFUSED_SEEDS} == {}
    assert all(outcome_of(EXECUTABLE, seed, is_told=True) == "right" for seed in others)


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_end_of_several_columns(ranks):
    write("pairs.csv", "set_l,id_l,set_r,id_r\na,1,b,1\na,2,b:c,1.0\nb,1,a\\,2\n")
    assert "--columns 1+2,3+4" in error_of("info", "pairs.csv", ranks=ranks)
    expected = "source\ttarget\na:1\tb:1\na:2\tb\\:c:1\na\\\\:2\tb:1\n"
    assert listed("pairs.csv", "--columns", "set_l+id_l,3+4", ranks=ranks) == expected
    write("pairs.jsonl", '{"s": "a", "i": 1, "t": "b", "j": 1}\n' * 2)
    assert listed("pairs.jsonl", "--columns", "s+i,t+j") == "source\ttarget\na:1\tb:1\n"


@pytest.mark.parametrize("place", [3, 30000])
@pytest.mark.parametrize("pattern, joint", [("{} {}\n", ""), ("{},{}\n", ","), ("{} {} 5\n", ""),
                                            ("p{},p{},0.5\n", "")])
def test_two_rows_on_one_line_are_refused(place, pattern, joint):
    rows = [pattern.format(at, at + 1) for at in range(50000)]
    rows[place] = rows[place].rstrip() + joint
    error = error_of("info", write("graph", "".join(rows)), ranks=3)
    assert f"line {place + 1}:" in error and "ran together" in error


def test_a_header_among_the_rows_is_no_edge():
    rows = [f"p{at},p{at + 1}\n" for at in range(50000)]
    found = json_of("info", write("early", "".join([*rows[:9], "from,to\n", *rows[9:]])), ranks=3)
    assert found["edges"] == 50000
    assert found["left_out"] == [{"file": "early", "rows": 1, "reason": "a header among the rows"}]
    write("late", "".join([*rows[:30000], "Source,Target\n", *rows[30000:]]))
    assert "line 30001: 'Source,Target' is a header" in error_of("info", "late", ranks=3)


@pytest.mark.parametrize("ranks", [1, 3])
def test_all_that_is_left_out_is_named_and_counted(ranks):
    os.mkdir("data")
    write("data/edges.csv", "Friends,\nsource,target\n" + as_text(EDGES, "{},{}\n") + "3,NA\n")
    write("data/README", "Some friends,\nmade up for a test.\n")
    write("data/_SUCCESS", "")
    write("data/.a", "")
    done = run("cluster", "data", *QUERY, ranks=ranks)
    assert done.stdout == TABLE and "(3 files and 2 rows left out)" in done.stderr
    left_out = json_of("info", "data", ranks=ranks)["left_out"]
    assert sorted((own["file"][5:], own["rows"]) for own in left_out) == [
        (".a", None), ("README", None), ("_SUCCESS", None), ("edges.csv", 1), ("edges.csv", 1)]
    assert all(f"{own['file']}: {own['reason']}" in done.stderr for own in left_out)
    found = statistics_of("cluster", "data", "--member", "edges.csv", ranks=ranks)
    assert (found["files_left_out"], found["rows_left_out"]) == (3, 2)


def test_an_archive_accounts_for_its_members():
    with zipfile.ZipFile("data.zip", "w") as archive:
        archive.writestr("edges.txt", as_text(EDGES))
        archive.writestr("nodes.csv", "id,name\n1,ann\n2,bo\n")
        archive.writestr("__MACOSX/edges.txt", "x")
    assert [own["file"] for own in json_of("info", "data.zip")["left_out"]] == [
        "data.zip:__MACOSX/edges.txt", "data.zip:nodes.csv"]


@pytest.mark.parametrize("path, header, flags", [
    ("source={}", "target,count\n", ()), ("day=3/src={}", "", ()),
    ("k={}/day=3", "x,y\n", ("--columns", "k,x"))])
def test_folders_that_are_passed_one_by_one_keep_their_keys(path, header, flags):
    folders = []
    for source in sorted({u for u, _ in EDGES}):
        folders.append("table/" + path.format(source))
        os.makedirs(folders[-1])
        write(folders[-1] + "/part-0",
              header + "".join(f"{v},77\n" for u, v in EDGES if u == source))
    assert run("cluster", *folders, *flags, *QUERY, ranks=3).stdout == TABLE


@pytest.mark.parametrize("path, ranks", [("near.txt", 3), ("near.npy", 1), ("near.npy", 3)])
def test_neighbours_that_are_counted_from_one(path, ranks):
    table = (np.arange(30000)[:, None] + [1, 2]) % 30000 + 1
    np.savetxt("near.txt", table, fmt="%d")
    np.save("near.npy", table)
    write("edges.txt", as_text((row + 1, other) for row in range(30000) for other in table[row]))
    assert listed(path, "--format", "neighbours", ranks=ranks) == listed("edges.txt")


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_group_lists_are_the_same_groups(delimiter):
    groups = [["a", "b", "c"], ["d"], ["b", "c"], ["b", "c"], ["e", "a", "f", "g"]] * 50
    write("pairs", as_text(((at, member) for at, own in enumerate(groups) for member in own)))
    for part in 0, 1:
        write(f"part-{part}", "".join(delimiter.join(own) + "\n" for own in groups[part::2]))
    assert listed("part-0", "part-1", "--format", "group-lists", "--buffer", "4K", ranks=3) \
        == listed("pairs", "--format", "groups")


NAMES = ["eve", "Zoë B", "7", "ann"]


@pytest.mark.parametrize("content", [
    "\n".join(NAMES), "id\n" + "\n".join(NAMES),
    ",gene\n" + "".join(f"{at},{name}\n" for at, name in enumerate(NAMES))])
@pytest.mark.parametrize("graph, ranks", [("a.graph", 1), ("a.txt", 3), ("a.h5", 5)])
def test_vertex_names(content, graph, ranks):
    write("a.graph", "4 3\n2\n1 3\n2 4\n3\n")
    run("convert", write("a.txt", "0 1\n1 2\n2 3\n"), "-o", "a.h5")
    write("named.csv", "source,target\n" + as_text(zip(NAMES, NAMES[1:]), "{},{}\n"))
    assert run("cluster", graph, "--vertex-names", write("names", content), ranks=ranks).stdout \
        == run("cluster", "named.csv").stdout


@pytest.mark.parametrize("graph, names, cause", [
    ("1 2\n2 3\n", "ann\nbo\n", "it has 2 names, and the graph has 3 vertices"),
    ("1 2\n2 3\n", "ann\nbo\nann\n", "both named 'ann'"),
    ("1 2\n2 4\n", "ann\nbo\ncy\n", "without gaps")])
def test_names_that_do_not_fit_are_refused(graph, names, cause):
    assert cause in error_of("info", write("graph", graph), "--vertex-names", write("names", names),
                             ranks=3)


def test_a_key_that_is_no_end_changes_nothing():
    os.mkdir("run=3")
    expected = listed(write("graph", "source,target\n=1+1,@b\n@b,c\n"))
    run("convert", "graph", "-o", "run=3/edges.csv")
    assert listed("run=3/edges.csv") == expected
    rows = as_text((f"p{at}", f"p{at + 1}") for at in range(50000)).replace(" ", ",")
    write("run=3/wide.csv", "source,target\n" + rows.replace("\np30000,", "\nLee, Ann,"))
    assert "3 columns where 2 are expected" in error_of("info", "run=3/wide.csv")


def test_anndata_is_named_but_a_stored_graph_may_have_a_vertex_called_so():
    with h5py.File("cells", "w") as file:
        file.attrs["encoding-type"] = "anndata"
    assert "read_h5ad" in error_of("info", "cells", ranks=2)
    run("convert", write("needs", "anndata numpy\nscanpy anndata\n"), "-o", "needs.h5")
    assert json_of("info", "needs.h5")["vertices"] == 3


def test_a_list_of_vertices_must_fit_the_graph(edges):
    people = "name,number\n" + "".join(f"person {chr(97 + v)},{v}\n" for v in range(1, 13))
    assert json_of("info", edges, "--vertex-list", write("people.csv", people))["vertices"] == 12
    done = run("info", edges, "--vertex-list", write("lone", "11\n12\n"), ranks=3)
    assert "none of its 2 names is in the graph" in done.stderr
    write("other", "".join(f"v{v}\n" for v in range(1, 13)))
    assert "none of its 12 names" in error_of("info", edges, "--vertex-list", "other", ranks=3)


def test_among_country_codes_only_na_is_a_name():
    write("numbers.csv", "source,target\n1,2\n")
    write("trade.csv", "from,to\nUS,DE\nDE,FR\nFR,NA\nUS,NULL\nFR,N/A\n")
    info = json_of("info", "trade.csv")
    assert (info["vertices"], info["edges"], info["left_out"][0]["rows"]) == (4, 3, 2)
    assert "NA is read as one of them" in run("info", "numbers.csv", "trade.csv").stderr


@pytest.mark.parametrize("name", ["{}", "n{}"])
@pytest.mark.parametrize("heaviest", [1, 5, 100])
@pytest.mark.parametrize("count, repeats", [(15, 2), (60, 2), (400, 4), (3000, 10)])
def test_sources_with_one_target_each_keep_their_weights(name, heaviest, count, repeats):
    random = np.random.default_rng(count)
    parents = random.integers(0, count, count)
    children = random.permutation(np.repeat(np.arange(count), repeats))
    write("log.txt", "".join(f"{name.format(child)} {name.format(parents[child])} "
                             f"{random.integers(heaviest) + 1}\n" for child in children))
    assert json_of("info", "log.txt")["reading"].endswith("columns 1 and 2, weights in 3")


@pytest.mark.parametrize("weights", [(-1, 1), (-1, 1, 2), range(-10, 11)])
@pytest.mark.parametrize("rows", [6, 10, 50])
def test_negative_weights_are_not_taken_for_an_end(weights, rows):
    for seed in range(20):
        draw = random.Random(seed)
        pairs = draw.sample(list(itertools.permutations(range(1, rows // 2 + 3), 2)), rows)
        write("signed", as_text([(*pair, draw.choice(weights)) for pair in pairs], "{} {} {}\n"))
        assert "columns 1 and 2" in run("info", "signed").stderr, seed
