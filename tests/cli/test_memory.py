"""Peak memory on shapes that are hard on it, against the manual's sizing rule."""
import json
import subprocess

import pytest
from conftest import SANITIZED, TIMEOUT, command, json_of, run, statistics_of, write

pytestmark = pytest.mark.skipif(SANITIZED, reason="the sanitizer takes memory of its own")
MB = 10**6


def write_rows(count, row):
    subprocess.run(["sh", "-c", f"seq 2 {count + 1} | awk '{{ print {row} }}' > edges.txt"],
                   check=True, timeout=TIMEOUT)
    return "edges.txt"


def peak_of(*words):
    """As the kernel counts it for the whole process. The parent's own memory would count too, so
    the job is the child of a small one."""
    return 1024 * int(subprocess.check_output(
        ["python3", "-c", "import resource, subprocess, sys\n"
         "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)\n"
         "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)", *command(*words)],
        timeout=TIMEOUT))


SHAPES = {"star": "0, $1", "isolated": "$1, $1", "pairs": "2 * $1, 2 * $1 + 1",
          "path": "$1, $1 + 1", "two hubs": '0, $1 "\\n" 1, $1',
          "triangles": "$1, $1 % 3 == 2 ? $1 - 2 : $1 + 1"}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_sizing_rule_holds(shape):
    edges = write_rows(3_000_000, SHAPES[shape])
    found = statistics_of("cluster", edges, "-o", "/dev/null", "--threads", 2)
    m, n, k = found["edges"], found["vertices"], found["clusters"]
    assert found["peak_rss_bytes"][0] <= 13 * m + 50 * n + 40 * k + 64 * MB
    assert peak_of("convert", edges, "-o", "graph.h5", "--threads", 2) <= 13 * m + 150 * n + 64 * MB
    assert peak_of("cluster", "graph.h5", "--threads", 2) <= 10 * m + 32 * n + 40 * k + 64 * MB
    found = statistics_of("cluster", "graph.h5", "-e", "stable", "-o", "/dev/null", "--threads", 2)
    assert found["peak_rss_bytes"][0] <= 18 * m + 90 * n + 40 * found["clusters"] + 64 * MB


@pytest.mark.parametrize("words", [("cluster", "-e", "0.001"), ("index", "-o", "index.h5")])
def test_threads_do_not_each_hold_the_longest_list(words):
    edges = write_rows(2_000_000, SHAPES["two hubs"])
    one, many = (peak_of(*words, edges, "--threads", threads) for threads in (1, 64))
    assert many < one + 64 * 2 * MB


def test_explaining_a_hub_takes_little_and_the_statistics_show_it():
    leaves = 1_000_000
    edges = write_rows(leaves, SHAPES["star"])
    leaf, hub = (peak_of("explain", edges, "--vertex", vertex, "--stats", "stats.json")
                 for vertex in (2, 0))
    assert hub < leaf + 120 * leaves
    with open("stats.json") as stats:
        assert hub < json.load(stats)["peak_rss_bytes"][0] + 8 * MB


@pytest.mark.parametrize("leaves, ranks", [(0, 1), (1, 1), (30_000, 3)])
def test_an_explanation_in_pieces_is_one_document(leaves, ranks):
    edges = write("edges.txt", "hub hub\n" + "".join(f"hub é\\{at}\n" for at in range(leaves)))
    words = ("explain", edges, "--vertex", "hub", "--header", "no")
    found = json_of(*words)
    assert {own["vertex"] for own in found["neighbours"]} == {f"é\\{at}" for at in range(leaves)}
    assert run(*words, ranks=ranks).stdout == json.dumps(found, indent=2, ensure_ascii=False) + "\n"


def test_explaining_a_hub_under_a_limit_of_address_space_does_not_abort():
    words = ("explain", write_rows(2_000_000, SHAPES["star"]), "--vertex", 0, "--threads", 2, "-q")
    tight, ample = (
        subprocess.run(["sh", "-c", f'ulimit -v {kib} && exec "$@"', "sh", *command(*words)],
                       stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
                       timeout=TIMEOUT) for kib in (350_000, 900_000))
    assert tight.returncode == 1 and "memory" in tight.stderr, tight.stderr
    assert (ample.returncode, ample.stderr) == (0, "")
