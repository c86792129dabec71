"""The HTML report."""
from html.parser import HTMLParser
from pathlib import Path

import pytest
from conftest import EDGES, QUERY, as_text, json_of, run, write


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.source = Path(path).read_text()
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        assert not {"src", "href"} & dict(attributes).keys()
        assert not any("nan" in value or "inf" in value for _, value in attributes)

    def handle_data(self, data):
        self.text += data + "\n"


def report(*words, ranks=1):
    run(*words, "-o", "out.tsv", "--report", "report.html", ranks=ranks)
    return Page("report.html")


def test_a_small_graph_is_drawn_whole(edges):
    page = report("cluster", edges, *QUERY, ranks=3)
    for expected in ("9: hub", "10: outlier", "5: core of cluster 1", "8 cores (80%)",
                     "mpirun -n 3 shardscan cluster edges.txt -e 0.7 -m 3", "traffic by rank"):
        assert expected in page.text


def test_names_stay_text():
    name = "<img src=x>&amp;.csv"
    write(name, as_text(EDGES, "</title><script>{0},</title><script>{1}\n"))
    page = report("cluster", name, *QUERY, ranks=2)
    assert not {"script", "img"} & set(page.tags)
    assert name in page.text and "</title><script>9: hub" in page.text


@pytest.mark.parametrize("words, expected", [
    ("cluster -m 9", "No cluster was found"), ("cluster -e 0.1", "One cluster holds"),
    ("cluster -e auto -m 9", "No cluster was found"), ("cluster -e auto", "Choosing ε"),
    ("sweep -m 2,3", "μ = 3"), ("sweep -e 0.7", "ε = 0.7, μ = 2")])
def test_every_outcome_gives_a_page(edges, words, expected):
    assert expected in report(*words.split(), edges).text


def test_a_large_graph_gives_a_small_page_of_the_same_aggregates_on_any_ranks():
    run("generate", "lfr", "--vertices", "30000", "-o", "graph.h5")
    pages = [report("cluster", "graph.h5", "-e", "0.45", "-m", "4", ranks=n) for n in (1, 3)]
    parts = [page.source[page.source.index("Largest clusters"):page.source.index("Time by stage")]
             for page in pages]
    assert parts[0] == parts[1] and "touches" in parts[0]
    assert len(pages[0].source) < 200_000


def test_the_first_figures_and_what_the_clusters_hold(edges):
    write("truth", "".join(f"{v} {v > 4}\n" for v in range(1, 11)))
    page = report("cluster", edges, *QUERY, "--truth", "truth", ranks=3)
    modularity = json_of("evaluate", edges, "--result", "out.tsv")["modularity"]
    assert f"20.0%\nunclustered\n{modularity:.3f}\nmodularity\n" in page.text
    assert "1.000\nNMI over the clustered 80.0%" in page.text
    assert "4 · 1 · 2 · 3" in page.text and "9\n2\n2\n0, 1\n" in page.text
    assert "attractor" in report("cluster", edges, "-e", "auto").text
