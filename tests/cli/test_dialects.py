"""Random graphs as tables in random dialects: each is the same graph, or a refusal with a flag."""
import csv
import io
import random
import re
import subprocess

import pytest
from conftest import TIMEOUT, command, run, write
from writers import random_graph

HEADERS = [("source", "target"), ("From", "To"), ("gene1", "gene2"), ("srcaddr", "dstaddr"),
           (":START_ID", ":END_ID"), ("Person.id", "Person.id"), ("subject", "object"),
           ("user_a", "user_b"), ("left", "right"), ("caller", "callee")]
NAMES = [str, lambda v: str(7 * v + 1000), "v{}".format, "Ann Lee {}".format, "10.0.3.{}".format,
         lambda v: f"{v * 2654435761 % 2**32:08x}x"]
EXTRAS = {
    "id": lambda row, chance: str(row),
    "time": lambda row, chance: str(1_700_000_000 + 60 * row + chance.randrange(50)),
    "date": lambda row, chance: f"2021-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}",
    "type": lambda row, chance: chance.choice(["knows", "likes", "cites"]),
    "confidence": lambda row, chance: f"{chance.random():.4f}",
    "note": lambda row, chance: f"r{chance.getrandbits(40):x}",
}


class Table:
    def __init__(self, seed):
        chance = random.Random(seed)
        name = chance.choice(NAMES)
        self.edges = [(name(u), name(v)) for u, v in random_graph(seed, 80).edges]
        if chance.random() < 0.5:
            self.edges = [edge[::chance.choice([1, -1])] for edge in self.edges]
            chance.shuffle(self.edges)
        order = [0, 1]
        for extra in chance.sample(sorted(EXTRAS), chance.choice([0, 0, 1, 1, 2, 3])):
            order.insert(chance.randint(0, len(order)), extra)
        self.columns = f"{order.index(0) + 1},{order.index(1) + 1}"
        self.header = chance.choice(HEADERS) if chance.random() < 0.6 else None
        # As pandas writes a column that once held a missing value.
        spell = "{}.0".format if name is str and chance.random() < 0.5 else str
        rows = [[EXTRAS[key](at, chance) if key in EXTRAS else (spell if key else str)(edge[key])
                 for key in order] for at, edge in enumerate(self.edges)]
        if self.header:
            rows.insert(0, [key if key in EXTRAS else self.header[key] for key in order])
        out = io.StringIO()
        delimiter = chance.choice(",;\t|\x01 ")
        quoting = csv.QUOTE_ALL if delimiter in ",;" and chance.random() < 0.3 else 0
        csv.writer(out, delimiter=delimiter, quoting=quoting,
                   lineterminator=chance.choice(["\n", "\r\n"])).writerows(rows)
        self.text = out.getvalue()
        self.is_plain = self.header in HEADERS[:7] or (self.header is None and order[:2] == [0, 1])

    def matches(self, listed):
        rows = list(csv.reader(io.StringIO(listed), delimiter="\t"))
        found = {frozenset(row[:2]) for row in rows if row[0] != "source"}
        return found == set(map(frozenset, self.edges))


@pytest.mark.parametrize("batch", range(4))
def test_a_table_is_its_graph_or_is_refused(batch):
    refused = 0
    for seed in range(50 * batch, 50 * batch + 50):
        table = Table(seed)
        words = ["convert", write("table", table.text), "-o", "-"]
        done = subprocess.run(command(*words, ranks=3 if seed % 10 == 0 else 1), text=True,
                              capture_output=True, stdin=subprocess.DEVNULL, timeout=TIMEOUT)
        context = f"seed {seed}: {table.text[:200]!r} {done.stderr}"
        if done.returncode == 0:
            assert table.matches(done.stdout), context
            continue
        refused += 1
        assert done.returncode == 1 and not table.is_plain, context
        assert re.search("--columns|--header", done.stderr), context
        settled = run(*words, "--columns", table.columns, "--header",
                      "yes" if table.header else "no")
        assert table.matches(settled.stdout), context
    assert refused <= 3
