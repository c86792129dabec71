"""Each option that overrides a guess gives the clean file's result, and a bad value is named."""
import pytest
from conftest import EDGES, QUERY, TABLE, as_text, error_of, rows_of, run, write


@pytest.mark.parametrize("name, character", [
    ("blank", " "), ("tab", "\t"), ("comma", ","), ("semicolon", ";"), ("ctrl-a", "\1"),
    ("~", "~")])
def test_a_named_delimiter(name, character):
    write("edges", as_text(EDGES, "{}" + character + "{}\n"))
    assert run("cluster", "edges", *QUERY, "--delimiter", name).stdout == TABLE


def test_a_named_delimiter_keeps_the_likelier_one_within_names():
    write("edges", "a,1;b,1\nb,1;c,1\nc,1;a,1\n")
    table = rows_of(run("cluster", "edges", *QUERY, "--delimiter", "semicolon").stdout)
    assert [row["vertex"] for row in table] == ["a,1", "b,1", "c,1"]


CYRILLIC = ["да", "нет", "я"]
TRIANGLE = list(zip(CYRILLIC, CYRILLIC[1:] + CYRILLIC))


@pytest.mark.parametrize("encoding", ["koi8-r", "cp1251", "utf-16"])
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_named_encoding(encoding, ranks):
    write("edges", as_text(TRIANGLE).encode(encoding))
    table = rows_of(run("cluster", "edges", *QUERY, "--encoding", encoding, ranks=ranks).stdout)
    assert [row["vertex"] for row in table] == CYRILLIC


def test_xml_is_read_in_the_encoding_that_it_declares():
    body = as_text(TRIANGLE, '<edge source="{}" target="{}"/>')
    write("graph", f'<?xml version="1.0" encoding="koi8-r"?><!-- <b> --><graphml><graph>{body}'
          '</graph></graphml>'.encode("koi8-r"))
    assert [row["vertex"] for row in rows_of(run("cluster", "graph", *QUERY).stdout)] == CYRILLIC


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_respelt_number_outside_the_sample_is_the_same_vertex(ranks):
    padding = "1 2\n" * 300_000
    write("edges", padding + as_text(EDGES, "{} {}.0\n") + 8 * padding)
    done = run("cluster", "edges", *QUERY, ranks=ranks)
    assert done.stdout == TABLE and "7 and 7.0" in done.stderr


@pytest.mark.parametrize("words, named", [
    (("--delimiter", "ab"), "--delimiter must be"),
    (("--encoding", "no-such"), "--encoding"),
    (("--min-weight", "inf"), "--min-weight"),
    (("--max-weight", "x"), "--max-weight takes a number"),
    (("--columns", "1,2,3", "--weight", "$3"), "both give the weight"),
    (("-e", "auto", "--score", "best"), "--score must be")])
def test_a_bad_value_is_a_usage_error(edges, words, named):
    assert named in error_of("cluster", edges, *words, code=2)
