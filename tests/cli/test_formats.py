"""Each format that is read, and what is refused."""
import bz2
import csv
import gzip
import lzma
import os
import subprocess
from pathlib import Path

import pytest
from conftest import (EDGES, QUERY, TABLE, TIMEOUT, as_text, command, error_of, json_of, run,
                      write)

PLAIN = as_text(EDGES).encode()
LONG = as_text((i, i + 1) for i in range(40000))


def zstd(data):
    return subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout


def add_row(path, row):
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "a") as file:
        file.write(row)


def edge_list(content, *words, name="graph", ranks=1):
    return run("convert", write(name, content), "-o", "-", *words, ranks=ranks).stdout


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd])
def test_compression_is_told_from_content_and_checked(pack):
    write("two-streams", pack(PLAIN[:9]) + pack(PLAIN[9:]))
    assert run("cluster", "two-streams", *QUERY, ranks=2).stdout == TABLE
    packed = pack(LONG.encode())
    for size in (len(packed) // 2, len(packed) - 1):
        assert "cut short" in error_of("info", write("cut", packed[:size]), ranks=2)
    assert "damaged" in error_of("info", write("damaged", packed + b"trailing rubbish"))


def test_many_gzip_members_with_names_in_their_headers():
    with open("members.gz", "wb") as file:
        for start in range(0, len(LONG), 37):
            with gzip.GzipFile("n" * (start % 200), "wb", start % 10, file) as member:
                member.write(LONG[start:start + 37].encode())
    content = Path("members.gz").read_bytes()
    for words, ranks in ((["members.gz"], 1), (["members.gz"], 3), (["-"], 2)):
        assert json_of("info", *words, stdin=content * (words == ["-"]),
                       ranks=ranks)["edges"] == 40000
    wrong_sum = content[:-8] + bytes([content[-8] ^ 1]) + content[-7:]
    assert "damaged" in error_of("info", write("wrong.gz", wrong_sum))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le",
                                      "cp1252"])
def test_encodings_become_utf8(encoding):
    assert edge_list("Ähre,€uro\r\nb,c\r\n".encode(encoding), ranks=2) \
        == "source\ttarget\nb\tc\nÄhre\t€uro\n"


@pytest.mark.parametrize("text", [b"anne\0,bo\nanne,cy\nbo,cy\n\n",
                                  b"anne,bob\0\nanne,cy\nbo,cy\n"])
def test_a_stray_nul_does_not_make_text_utf16(text):
    assert "not a text file" in error_of("info", write("edges.csv", text))


def test_a_folder_of_parts():
    os.mkdir("parts")
    write("parts/_SUCCESS", "not an edge")
    write("parts/.part-0.crc", b"\0\1")
    write("parts/part-0", "note,target,source\n" + as_text(EDGES[:5], "x,{},{}\n"))
    write("parts/part-1", "")
    write("parts/part-2", as_text(EDGES[5:9], "x,{},{}\n"))
    write("parts/part-3.gz", gzip.compress(as_text(EDGES[9:]).encode()))
    for ranks in (1, 3):
        assert run("cluster", "parts", *QUERY, ranks=ranks).stdout == TABLE


@pytest.mark.parametrize("key, header, row",
                         [("src", "", "{}\n"), ("user", "friend,n\n", "{},3\n"),
                          ("u", "", "{} 77\n")])
def test_an_end_in_the_folders_names(key, header, row):
    for source in {u for u, _ in EDGES}:
        os.makedirs(f"table/{key}={source}")
        write(f"table/{key}={source}/part-0",
              header + "".join(row.format(v) for u, v in EDGES if u == source))
    assert run("cluster", "table", *QUERY, ranks=3).stdout == TABLE


@pytest.mark.parametrize("path", ["{}.txt", "user_{}.tsv", "v{:03}.out", "{}/friends"])
@pytest.mark.parametrize("row", ["{} {}\n", "{},{},7\n"])
def test_files_named_after_one_end_are_not_taken_for_edge_lists(path, row):
    for at, (u, v) in enumerate(EDGES):
        add_row("table/" + path.format(u), row.format(v, 1 + at % 5))
    assert "the vertex that it is named after" in error_of("info", "table", ranks=3)
    run("info", "table", "--member", "*", "--columns", "1,2")


@pytest.mark.parametrize("path", ["part-{:05}", "{:06}_0", "edges_{}.txt", "day={}/data"])
@pytest.mark.parametrize("count", [4, 7, len(EDGES)])
def test_parts_whose_numbers_are_also_vertices_are_read(path, count):
    for at, edge in enumerate(EDGES):
        add_row("parts/" + path.format(at % count), as_text([edge]))
    assert run("cluster", "parts", *QUERY).stdout == TABLE


@pytest.mark.parametrize("end", [0, 1])
def test_whole_edges_in_a_file_for_each_vertex_are_read(end):
    for edge in EDGES:
        add_row(f"parts/{edge[end]}.txt", as_text([edge]))
    assert run("cluster", "parts", *QUERY).stdout == TABLE


@pytest.mark.parametrize("edges, others", [("edges.txt", "neg_edges.txt"),
                                           ("pos.csv", "negative.csv"),
                                           ("links.txt", "non-links.txt"),
                                           ("test_edges.txt", "test_edges_false.txt")])
def test_negative_samples_are_not_taken_for_edges(edges, others):
    os.mkdir("data")
    write(f"data/{edges}", as_text(EDGES))
    write(f"data/{others}", "1 9\n2 8\n1 8\n")
    assert f"--member {edges}" in error_of("cluster", "data", ranks=2)
    assert run("cluster", "data", *QUERY, "--member", edges).stdout == TABLE


@pytest.mark.parametrize("content, flags, expected", [
    ("left right\n1 2\n2 3\n", "", "1\t2\n2\t3\n"),
    ("1 2\n2 3\n", "--header yes", "2\t3\n"),
    ("source,target\na,b\n", "--header no", "source\ttarget\na\tb\nsource\ttarget\n"),
    ("v1 v2\nv2 v3\n", "", "source\ttarget\nv1\tv2\nv2\tv3\n"),
    ("1\t\t2\t\t5\n2\t\t3\t\t6\n", "", "1\t2\t5\n2\t3\t6\n"),
    (",a,b\n,b,c\n", "", "source\ttarget\na\tb\nb\tc\n"),
    ("from\tnote\tto\n1\t\t2\n2\t\t3\n", "", "1\t2\n2\t3\n"),
    ("sep=|\n1|2\n", "", "1\t2\n"),
    ("a pp b\nb pp c\nc pp d\n", "", "source\ttarget\na\tb\nb\tc\nc\td\n"),
    ("0 1 2 3\n1 0\n2 0 3\n3 0 2\n", "", "0\t1\n0\t2\n0\t3\n2\t3\n"),
    ("a b {'weight': 2}\nb c {'weight': 3}\n", "", "source\ttarget\tweight\na\tb\t2\nb\tc\t3\n"),
    ("1 2\n1.0 3\n1e+05 3\n", "", "1\t2\n1\t3\n3\t100000\n"),
    ("1 2\n1.0 3\n", "--names text", "source\ttarget\n1\t2\n1.0\t3\n"),
    ("1 2\n2 -\n? 3\n1 .\n", "", "1\t2\n3\t3\n"),
    ("1 2\n2 -\n", "--missing name", 'source\ttarget\n"-"\t2\n1\t2\n'),
    ('1 2\n2 "-"\n', "", 'source\ttarget\n"-"\t2\n1\t2\n'),
    ("end .\nwhy ?\n. why\n", "", 'source\ttarget\n"."\tend\n"."\twhy\n"?"\twhy\n'),
    ("10.0.0.1 10.0.0.2\n- -\n", "", "source\ttarget\n10.0.0.1\t10.0.0.2\n"),
    ("CHR_A SNP_A CHR_B SNP_B\n1 a 1 b\n1 a 1 c\n1 b 1 c\n1 c 1 d\n", "",
     "source\ttarget\na\tb\na\tc\nb\tc\nc\td\n"),
    ("CHR_A BP_A SNP_A CHR_B BP_B SNP_B\n1 10 a 1 20 b\n1 10 a 1 30 c\n1 20 b 1 30 c\n"
     "1 30 c 1 40 d\n", "", "source\ttarget\na\tb\na\tc\nb\tc\nc\td\n"),
    ("sex1,sex2,pid1,pid2\nF,M,1,2\nF,F,1,3\nM,F,2,3\nF,M,3,4\n", "", "1\t2\n1\t3\n2\t3\n3\t4\n"),
    ("source,target\nc,a b\na b,7\n7,d\n", "", 'source\ttarget\n7\t"a b"\n7\td\n"a b"\tc\n'),
    ('{"source": 1, "target": 2}\n', "", "1\t2\n"),
    ("0,1\na,b\nb,c\nc,d\n", "", "source\ttarget\na\tb\nb\tc\nc\td\n"),
    ("0,1\n1,b\nb,c\nc,d\n", "", "source\ttarget\n0\t1\n1\tb\nb\tc\nc\td\n"),
    ("0 1 2\n1 0 -1\n2 0 NA\n3 -1 -1\n", "--format adjlist", "0\t1\n0\t2\n3\t3\n"),
    ("-1 1\n1 2\n2\n", "--format adjlist", "source\ttarget\n-1\t1\n1\t2\n"),
    ("1 -1\n", "--format adjlist --missing name", "source\ttarget\n-1\t1\n"),
    ("1 2 1\n2 1 3\n", "--merge-weights min", "1\t2\t1\n"),
    ("1 2 1\n2 3 3\n", "--max-weight 2 --no-weights", "1\t2\n3\t3\n"),
    ("1 2 -1\n2 3 3\n", "--min-weight 0 --no-weights", "1\t1\n2\t3\n"),
    ("start,end,origin,destination\n1600000000,1600000900,1,2\n", "", "1\t2\n"),
    ('source,target\n"a;b",c;d\n"a;b",e;f\n', "", 'source\ttarget\n"a;b"\t"c;d"\n"a;b"\t"e;f"\n'),
    ("3 2\n1 2\n2 3\n", "", "1\t2\n2\t3\n"),
    ("a,b,c\n5,1,2\n", "--columns C,2,a", "1\t2\t5\n"),
    ("1 2 1\n2 1 3\n", "", "1\t2\t3\n"),
    ("1 2 1\n2 1 3\n", "--merge-weights sum", "1\t2\t4\n"),
    ("1 2 1\n2 3 3\n", "--min-weight 2 --no-weights", "1\t1\n2\t3\n"),
    ("1 2 -1\n2 3 3\n", "", "1\t2\n2\t3\n"),
    ("18446744073709551615 0\n", "", "0\t18446744073709551615\n"),
    ("18446744073709551616 2\n", "", "source\ttarget\n18446744073709551616\t2\n"),
    ("a,b \nb,c\n", "", "source\ttarget\na\tb\nb\tc\n"),
    ("a,b \nb ,c\nc,d\n", "", 'source\ttarget\na\t"b "\n"b "\tc\nc\td\n'),
    ("2 1 10\n7 2\n7 1\n", "--format metis", "1\t2\n"),
    ("3 1\n2\n1\n", "--format metis", "1\t2\n3\t3\n"),
    ("*Vertices 3 1\n*Matrix\n0 2\n", "", "1\t3\t2\n2\t2\t0\n"),
    ('*Vertices 2\n1 "x y"\n2 z\n*Edgeslist\n1 2\n', "--name-from label",
     'source\ttarget\n"x y"\tz\n'),
    ('graph [ edge [ source 1 target 2 ] node [ id 1 label "&#233;" ] node [ id 2 label "b" ] ]',
     "--name-from label", "source\ttarget\nb\té\n")])
def test_how_rows_are_read(content, flags, expected):
    assert edge_list(content, *flags.split(), ranks=2) == expected


@pytest.mark.parametrize("header, row", [
    ("gene,target,source", "g{u},g{v},db{odd}"),
    ("user,pal,from,to", "{u},{v},16000{at:03}00,16000{at:03}50"),
    ("age1,age2,buyer,seller", "{u_age},{v_age},{u},{v}"),
    (",".join(f"f{at}x" for at in range(70)) + ",source,target", "{at}," * 70 + "{u},{v}")],
    ids=lambda value: value[:12])
def test_headings_that_mislead_give_the_right_ends_or_a_refusal(header, row):
    rows = [row.format(u=u, v=v, at=at, odd=at % 2, u_age=20 + u % 4, v_age=20 + v % 4)
            for at, (u, v) in enumerate(EDGES)]
    write("table.csv", "\n".join([header, *rows]))
    done = subprocess.run(command("cluster", "table.csv", *QUERY), capture_output=True, text=True,
                          timeout=TIMEOUT)
    if done.returncode == 0:
        assert sorted(done.stdout.replace("g", "").split()) == sorted(TABLE.split())
    else:
        assert "--columns" in done.stderr and not header.endswith("source,target")


def test_the_whole_file_settles_a_doubtful_first_row():
    path = as_text((i, i + 1) for i in range(1, 201))
    assert json_of("info", write("sized", "201 200\n" + path))["repeated_edges"] == 0
    assert json_of("info", write("edge", "150 200\n" + path))["edges"] == 201
    assert json_of("info", write("header", "a b\n" + LONG), ranks=3)["edges"] == 40000
    assert json_of("info", write("no-header", "a b\n" + LONG + "b c\n"), ranks=3)["edges"] == 40002


def test_what_was_decided_is_said():
    done = run("info", write("graph", "Weight;To;From\n1;a;b\n2;b;a\n1;c;c\n"))
    assert "semicolons, header on line 1, columns 3 ('From') and 2 ('To')" in done.stderr
    assert "1 row of cell: taken for comments" in run("info", write("cell", "1 2\n#N/A 3\n")).stderr
    assert "1, 01 and 1.0 differ" in run("info", write("mixed", "1 2\n01 3\n2 3\n")).stderr
    assert "dropped 1 repeated edge and 1 self-loop" in done.stderr
    assert json_of("info", "graph") == {
        "vertices": 3, "edges": 1, "format": "edgelist", "weighted": True, "max_degree": 1,
        "self_loops": 1, "repeated_edges": 1, "names": "text", "left_out": [],
        "reading": "edge list separated by semicolons, header on line 1, columns 3 ('From') and "
                   "2 ('To'), weights in 1 ('Weight')"}


@pytest.mark.parametrize("name, content, cause", [
    ("a", "a b\nNew York Boston\nc d\n", "line 2: 'New York Boston' has 3 columns"),
    ("a", 'source,target\na,b\n"c,d\ne,f\n', "line 3: a quote"),
    ("a", "source,target\na,\n", "line 2: a vertex name is empty"),
    ("a", "0 1 1 0 0\n1 0 0 0 0\n1 0 0 1 1\n0 0 1 0 0\n0 0 1 0 0\n", "adjacency matrix"),
    ("a", b"PAR1" + bytes(99), "pandas.read_parquet"),
    ("a", "digraph {\n a -> b\n}\n", "DOT"),
    ("a", "a,b,,c,d\n0,1,a,1,0\n1,0,b,1,0\n1,1,c,0,1\n0,0,d,1,0\n", "adjacency matrix"),
    ("a", TABLE, "a result of shardscan's"),
    ("a",
     "<graphml>".join(['<!DOCTYPE g SYSTEM "a">', "<graph><node id='a&e;'/></graph></graphml>"]),
     "entity 'e'"),
    ("a", '{"nodes": ' + "[" * 300, "nests deeper"),
    ("a", "1\t1.0\t2,3\n2\t1.0\t1,3\n3\t1.0\t1,2,4\n4\t1.0\t3\n", "a vertex, a value and then"),
    ("a", "[[1 2]\n [2 3]\n [3 1]]\n", "printed tuples"),
    ("a", "src=1 dst=2\nsrc=2 dst=3\nsrc=1 dst=3\n", "keys with values"),
    ("a", '{"source":{"0":1,"1":2},"target":{"0":2,"1":3}}', "orient='records'"),
    ("a", '{"a": {"b": 1, "c": 1}, "b": {"a": 1}, "c": {"a": 1}}', "not an array of edges"),
    ("a", '{"ann": "bo", "bo": "cy", "cy": "ann"}', "not an array of edges"),
    ("a", "".join(f"n{u},n{v}\t1\n" for u, v in EDGES), "both ends of each edge"),
    ("a", "".join(f"  ({u}, {v})\t1.0\n" for u, v in EDGES), "both ends of each edge"),
    ("a", "".join(f"{u}\t{v},0.5\n" for u, v in EDGES), "other values beside them"),
    ("a", "".join(f"{dict(source=u, target=v)}\n" for u, v in EDGES), "printed dictionary"),
    ("a", '<edges>\n<edge from="1" to="2"/>\n</edges>\n', "XML other than"),
    ("a", "# nodes\n1 0\n2 0\n3 1\n# edges\n1 2\n2 3\n", "above the edges"),
    ("a", "id,label\n1,0\n2,0\n3,1\n\nsource,target\n1,2\n2,3\n", "above the edges"),
    ("a", "a #b\n#b c\nc a\n", "--comments none"),
    ("a", "é b\n".encode() + "é c\n".encode("cp1252"), "--encoding"),
    ("a", "% bip unweighted\n1 1\n", "bipartite"),
    ("a", b"PK\3\4 and so on", "archive is damaged"),
    ("a", "a " + "b" * 70000 + "\n", "longer than the limit"),
    ("a", "1 2\n" * 9 + "3 " * 9_000_000, "line 10: the line is longer"),
    ("a.graph", "4 3\n2\n1 3\n", "ends after 2 of its 4 declared vertices"),
    ("a.graph", "3 2\n2\n1 4\n2\n", "line 3: vertex 4 is outside"),
    ("a.graph", "1000000000000 1\n2\n1\n", "declares 1000000000000 vertices"),
    ("a", "%%MatrixMarket matrix coordinate pattern general\n1000000000000 1000000000000 1\n1 2\n",
     "line 2: the file declares"),
    ("a", "%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", "square"),
    ("a", "*Vertices 2\n*Edges\n1 3\n", "line 3: vertex 3 is outside"),
    ("a", "graph [\nnode [ id 1 ]\n", "ends inside"),
    ("a", "graph [" + " a [" * 300, "nest deeper"),
    ("a", "<graphml>" + "<a>" * 300, "nest deeper"),
    ("a", "<graphml><graph><node id='a'/>", "cut short"),
    ("a", '<?xml version="1.0"?><!DOCTYPE g [<!ENTITY e SYSTEM "a">]><graphml>&e;</graphml>',
     "entity 'e'")], ids=lambda value: str(value)[:20])
def test_what_cannot_be_read_gets_its_cause(name, content, cause):
    assert cause in error_of("info", write(name, content), ranks=2)


def test_weights_are_checked_only_when_used():
    write("graph", "1 2 1\n2 3 nan\n")
    run("cluster", "graph")
    assert "line 2: the weight 'nan'" in error_of("cluster", "graph", "--similarity", "extended")
    assert "weights are needed" in error_of("cluster", write("bare", PLAIN), "--similarity",
                                            "weighted-cosine")


@pytest.mark.parametrize("others", ["1 2 3", "a b c"])
@pytest.mark.parametrize("name", ["NA", "-"])
def test_a_vertex_called_like_a_missing_value_keeps_its_label(name, others):
    a, b, c = others.split()
    graph = write("graph", as_text([(a, b), (b, name), (a, name), (c, a)]))
    run("cluster", graph, "--missing", "name", "-o", "result.tsv")
    scores = json_of("evaluate", graph, "--missing", "name", "--result", "result.tsv",
                     "--truth", write("truth", f"{a} 1\n{b} 1\n{name} 1\n{c} 1\n"))
    assert (scores["missing_from_result"], scores["missing_from_truth"]) == (0, 0)
    assert scores["coverage"] == 1


def test_labels_must_differ():
    write("graph", 'graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] ]')
    assert "both named 'a'" in error_of("info", "graph", "--name-from", "label", ranks=3)


@pytest.mark.parametrize("ending, unpack", [("gz", "gzip"), ("bz2", "bzip2"), ("xz", "xz"),
                                            ("zst", "zstd")])
def test_compressed_output_is_the_same_on_any_ranks_and_is_read_by_all(ending, unpack):
    run("generate", "lfr", "--vertices", "30000", "-o", "edges.txt")
    for ranks in (1, 3):
        run("convert", "edges.txt", "-o", f"{ranks}.txt.{ending}", ranks=ranks)
    assert Path(f"1.txt.{ending}").read_bytes() == Path(f"3.txt.{ending}").read_bytes()
    plain = Path("edges.txt").read_text()
    assert subprocess.check_output([unpack, "-dc", f"3.txt.{ending}"], text=True) == plain
    assert run("convert", f"3.txt.{ending}", "-o", "-", ranks=3).stdout == plain
    packed = bytearray(Path(f"3.txt.{ending}").read_bytes())
    packed[len(packed) * 2 // 3] ^= 4
    assert "damaged." in error_of("info", write(f"damaged.{ending}", bytes(packed)), ranks=3)


def test_names_that_would_run_as_formulas_stay_text_and_read_back():
    listed = edge_list("source,target\n=1+1,@b\n@b,'=c\n-d,e\n")
    run("convert", "graph", "-o", "edges.csv", ranks=2)
    cells = [cell for row in csv.reader(Path("edges.csv").open()) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "@", "-", "+"))]
    assert run("convert", "edges.csv", "-o", "-").stdout == listed


@pytest.mark.parametrize("content, words, notice", [
    ("1 2 0\n2 3 1\n", "", "stored weights are zero"),
    ("1 2\n2 -1\n", "", "-1 is the only negative name"),
    ("user,item\n1,1\n1,2\n2,1\n3,2\n", "", "2 ('item') overlap, and one id is one vertex"),
    ("source,target\na\u00a0b,c\na b,c\n", "", "non-breaking space"),
    ("source,target\n\u00e9,c\ne\u0301,c\n", "", "normalisation"),
    ("1 2\n", "-o out.parquet", "tab-separated"),
    ("1 2\n", "--score qs", "--score has no effect"),
    ("1 2 1\n", "--merge-weights sum", "--merge-weights has no effect")])
def test_what_may_surprise_gets_a_notice(content, words, notice):
    assert notice in run("cluster", write("graph", content), *words.split(), ranks=2).stderr


@pytest.mark.parametrize("header, flags", [
    ("", ""), ("Id,Label,modularity_class\n", ""), ("a,b,c\n", "--truth-columns a,3")])
def test_the_groups_of_a_truth_are_found_beside_names(edges, header, flags):
    run("cluster", edges, *QUERY, "-o", "out.tsv")
    rows = "".join(f"{v},name {v},{(v - 1) // 4 + v // 10}\n" for v in range(1, 11))
    assert json_of("evaluate", edges, "--result", "out.tsv", "--truth",
                   write("truth.csv", header + rows), *flags.split(), ranks=3)["ari"] == 1


def test_the_highest_name_of_32_bits_is_a_vertex_like_any_other():
    top = 2 ** 32 - 1
    write("edges.txt", as_text([(0, 1), (1, top), (top, 0)]))
    table = run("cluster", "edges.txt", *QUERY).stdout
    assert table.splitlines()[1:] == [f"{vertex}\t0\tcore\t" for vertex in (0, 1, top)]
