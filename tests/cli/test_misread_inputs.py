"""Inputs that are easily misread."""
import lzma
import os
import subprocess
import zipfile
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from conftest import EDGES, QUERY, TABLE, TIMEOUT, as_text, command, error_of, json_of, run, write


@pytest.mark.parametrize("name", ["classmates.csv", "readme.csv", "labels.txt", "features"])
def test_no_member_of_an_archive_is_dropped_for_its_name(name):
    with zipfile.ZipFile("graph.zip", "w") as archive:
        archive.writestr("friends.csv", "source,target\n" + as_text(EDGES[:6], "{},{}\n"))
        archive.writestr(name, "source,target\n" + as_text(EDGES[6:], "{},{}\n"))
    done = subprocess.run(command("cluster", "graph.zip", *QUERY), capture_output=True, text=True,
                          timeout=TIMEOUT)
    assert done.stdout == TABLE or (done.returncode == 1 and "--member" in done.stderr)


def test_every_weight_key_of_graphml_counts():
    graph = nx.Graph((u, v, {"weight": 5 if u % 2 else 7.5}) for u, v in EDGES)
    graph.add_edge(1, 10, weight=1)
    nx.write_graphml(graph, "graph.graphml")
    assert run("cluster", "graph.graphml", *QUERY, "--min-weight", "2").stdout == TABLE


def test_repeated_entries_of_a_matrix_add_up():
    rows, columns = np.array(EDGES * 2 + [(1, 10)]).T
    matrix = scipy.sparse.coo_matrix((np.full(len(rows), 1.5), (rows, columns)), shape=(11, 11))
    scipy.sparse.save_npz("matrix.npz", matrix)
    assert json_of("info", "matrix.npz", "--min-weight", "2", ranks=3)["edges"] == len(EDGES)


@pytest.mark.parametrize("name, content", [
    ("banner.mtx", "%%MatrixMarket matrix coordinate pattern general\n"
     f"%MatrixMarket matrix array real general\n10 10 {len(EDGES)}\n" + as_text(EDGES)),
    ("counts.txt", f"10\n{len(EDGES)}\n" + as_text(EDGES)),
    ("project.paj", "A network of ten\n\n*Network ten\n*Vertices 10\n*Edges\n" + as_text(EDGES)),
    *((f"{encoding}.graphml", f'<?xml version="1.0" encoding="{encoding}"?><graphml><graph>'
       + as_text(EDGES, '<edge source="{}" target="{}"/>') + "</graph></graphml>")
      for encoding in ("utf8", "latin1", "cp1252"))])
def test_good_files_are_read(name, content):
    assert run("cluster", write(name, content), *QUERY).stdout == TABLE


@pytest.mark.parametrize("weight", [int, float])
@pytest.mark.parametrize("head, pair, between", [
    ("v{} ", "v{} {}", " "), ("v{} ", "v{}:{}", " "), ("v{}\t", "v{}:{}", ","),
    ("v{}\t", "v{},{}", "\t"), ("{} ", "{} {}", " "), ("{}\t", "{}:{}", ",")])
def test_the_weights_in_adjacency_lists_do_not_become_vertices(head, pair, between, weight):
    graph = nx.connected_caveman_graph(5, 4)
    write("lists.txt", "".join(
        head.format(u) + between.join(pair.format(v, weight(1 + u * v % 9)) for v in graph[u])
        + "\n" for u in graph))
    assert "convert it" in error_of("info", "lists.txt")


@pytest.mark.parametrize("rows, added", [
    ("All people of 2020\n\nid\nann\nbo\n", ["ann", "bo"]),
    ("Members, in May\nid,name\nann,Ann A\nbo,Bo B\n", ["ann", "bo"]),
    ("People of 2020\nas of May\n77\n78\n", ["77", "78"]),
    ("ann\nname\nbo\n", ["ann", "bo", "name"]),
    ("New York\nLa Paz\ncity\nOslo\n", ["La Paz", "New York", "Oslo", "city"]),
    ("New York\nname\nLa Paz\n", ["La Paz", "New York", "name"])])
def test_titles_above_a_list_of_vertices_are_told_from_names(edges, rows, added):
    def vertices(*words):
        table = run("cluster", edges, *QUERY, *words).stdout
        return {line.split("\t")[0] for line in table.splitlines()}

    assert sorted(vertices("--vertex-list", write("list.txt", rows)) - vertices()) == added


def test_methods_that_are_not_read_are_not_called_damaged():
    with zipfile.ZipFile("graph.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.txt", as_text(EDGES))
    packed = bytearray(Path("graph.zip").read_bytes())
    packed[8] = packed[packed.index(b"PK\1\2") + 10] = 9  # Deflate64, in both headers.
    assert "Deflate64" in error_of("info", write("graph.zip", bytes(packed)))

    packed = bytearray(lzma.compress(as_text(EDGES).encode()))
    packed[16] = 39  # The first block's dictionary, as 3 GiB.
    packed[20:24] = zlib.crc32(packed[12:20]).to_bytes(4, "little")
    assert "dictionary is larger" in error_of("info", write("graph.xz", bytes(packed)))


def test_a_row_index_is_no_end_and_a_truth_has_one_label(edges):
    assert "index" in error_of("cluster", write("one.csv", ",source\n0,1\n1,1\n2,2\n3,2\n"))
    run("cluster", edges, "-o", "out.tsv")
    write("truth.dat", "".join(f"{v}\t{'1 2' if v == 5 else 1} \n" for v in range(1, 11)))
    assert "truth.dat" in error_of("evaluate", edges, "--result", "out.tsv", "--truth", "truth.dat")


def test_a_checkpoint_notices_the_names_of_partition_folders():
    for source, target in EDGES:
        Path(f"parts/source={source}").mkdir(parents=True, exist_ok=True)
        write(f"parts/source={source}/to-{target}.csv", f"target\n{target}\n")
    words = ("cluster", "parts", *QUERY, "--checkpoint", "saved")
    assert run(*words).stdout == TABLE
    os.rename("parts/source=9", "parts/source=91")
    assert "\n91\t" in run(*words).stdout


def test_numbers_of_adjacency_lists_are_unified_on_request():
    write("lists.adjlist", "1 2.0 3\n2 3.0\n3.0\n")
    assert json_of("info", "lists.adjlist", "--names", "numbers")["vertices"] == 3


def test_a_hash_is_a_neighbour_if_there_are_no_comments():
    write("lists.adjlist", "a b # c\nb c\n")
    assert json_of("info", "lists.adjlist")["edges"] == 2
    assert json_of("info", "lists.adjlist", "--comments", "none")["edges"] == 4


@pytest.mark.parametrize("declared", ["latin1", "no-such-encoding"])
def test_a_named_encoding_overrides_the_declaration_of_xml(declared):
    write("graph.graphml", f'<?xml version="1.0" encoding="{declared}"?><graphml><graph>'
          '<node id="é"/><node id="b"/><edge source="é" target="b"/></graph></graphml>')
    assert "\né\t" in run("cluster", "graph.graphml", *QUERY, "--encoding", "utf-8").stdout


def test_a_weight_is_one_column():
    write("rows.txt", "1 2 3 4\n2 3 1 1\n")
    assert "--weight" in error_of("info", "rows.txt", "--columns", "1,2,3+4")


def test_a_filter_that_is_not_a_number_neither_keeps_nor_drops_a_row():
    write("rows.csv", "from,to,a,b\nx,y,1,1\ny,z,0,0\n")
    assert "line 3" in error_of("info", "rows.csv", "--where", "a / b")
