"""Graphs made from groups, from tables of neighbours and from a stored graph, against twins."""
import random
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from conftest import as_text, error_of, json_of, rows_of, run, write


def listing(*words, **options):
    """The edges with their weights, and the vertices."""
    run("convert", *words, "-o", "listed.tsv", "--buffer", "4K", **options)
    rows = [line.split("\t") for line in Path("listed.tsv").read_text().splitlines()
            if not line.startswith("source")]
    table = run("cluster", *words, **options).stdout.splitlines()[1:]
    return ({frozenset(row[:2]): float(row[2]) if row[2:] else 1 for row in rows
             if row[0] != row[1]}, {line.split("\t")[0] for line in table})


@pytest.mark.parametrize("name, ranks", [(str, 1), (str, 5), ("v{}".format, 3)])
@pytest.mark.parametrize("limit", [None, 20])
def test_groups(name, ranks, limit):
    chance = random.Random(ranks)
    rows = [(f"g{chance.randrange(150)}", name(chance.randrange(200))) for _ in range(500)]
    rows += [("large", name(member)) for member in range(150, 260)] + rows[:20]
    chance.shuffle(rows)
    groups = defaultdict(set)
    for group, member in rows:
        groups[group].add(member)
    shared = Counter(frozenset(pair) for members in groups.values()
                     if len(members) <= (limit or 999) for pair in combinations(members, 2))
    write("groups.csv", "id,band,bucket\n" + as_text(rows, "{1},0,{0}\n"))
    assert listing("groups.csv", "--format", "groups", "--columns", "bucket,id",
                   *(("--max-group-size", limit) if limit else ()), ranks=ranks) == (
        shared, {member for _, member in rows})


def test_a_group_that_cannot_fit_is_named():
    write("groups.txt", as_text((("everyone", member) for member in range(700000))))
    error = error_of("cluster", "groups.txt", "--format", "groups", ranks=2)
    assert "everyone" in error and "--max-group-size" in error


@pytest.mark.parametrize("path, ranks", [("near.txt", 3), ("near.npy", 1), ("near.npy", 5)])
def test_neighbours(path, ranks):
    table = np.random.default_rng(ranks).integers(-1, 900, (900, 6))
    table[-3:] = -1
    np.savetxt("near.txt", table, fmt="%d")
    np.save("near.npy", np.asfortranarray(table) if ranks == 5 else table.astype(np.int32))
    assert listing(path, "--format", "neighbours", ranks=ranks) == (
        {frozenset((str(row), str(other))): 1 for row, others in enumerate(table)
         for other in others if other not in (-1, row)}, set(map(str, range(900))))
    assert "--format neighbours" in error_of("cluster", "near.npy")


def test_an_empty_row_does_not_renumber_the_neighbours():
    write("near.csv", "Title,,\n,,\n1,2,-1\n0,2,-1\n0,1,-1\n")
    assert "line 2: the row is empty" in error_of("cluster", "near.csv", "--format", "neighbours")


@pytest.mark.parametrize("old_name, new_name, ranks",
                         [(str, str, 1), (str, str, 3), (str, "v{}".format, 2),
                          ("v{}".format, "v{}".format, 5)])
def test_a_stored_graph_is_brought_up_to_date(old_name, new_name, ranks):
    chance = random.Random(ranks)
    old = [(old_name(chance.randrange(0, 300, 2)), old_name(chance.randrange(0, 300, 2)))
           for _ in range(900)]
    new = [(new_name(chance.randrange(330)), old_name(chance.randrange(330))) for _ in range(90)]
    new += old[:5]
    gone = [pair[::-1] for pair in chance.sample(old + new, 60)]
    lone = [new_name(999), old[0][0]]
    run("convert", write("old.txt", as_text(old)), "-o", "old.h5", ranks=2)
    words = (write("new.txt", as_text(new)), "--without", write("gone.txt", as_text(gone)),
             "--vertex-list", write("lone.txt", "\n".join(lone)), "--header", "no")
    assert listing("old.h5", *words, ranks=ranks) == (
        {pair: 1 for pair in set(map(frozenset, old + new)) - set(map(frozenset, gone))
         if len(pair) == 2}, {end for pair in old + new for end in pair} | set(lone))
    assert (run("cluster", "old.h5", *words, "-e", "0.2", ranks=ranks).stdout
            == run("cluster", "old.txt", *words, "-e", "0.2").stdout)
    assert json_of("info", "old.h5")["vertices"] == len({end for pair in old for end in pair})


@pytest.mark.parametrize("merge, weight", [("max", 0.5), ("min", 0.25), ("sum", 0.75)])
def test_an_edge_that_a_stored_graph_has_already_merges_its_weight(merge, weight):
    run("convert", write("old.txt", "a b 0.25\nb c 1\n"), "-o", "old.h5")
    run("convert", "old.h5", write("new.txt", "b a 0.5\nc d 1\n"), "--merge-weights", merge,
        "-o", "all.tsv", ranks=3)
    with open("all.tsv") as table:
        assert [tuple(row.values()) for row in rows_of(table.read())] == [
            ("a", "b", str(weight)), ("b", "c", "1"), ("c", "d", "1")]
