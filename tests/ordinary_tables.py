"""Seeded tables of edges as people have them, each with its known graph."""
import csv
import io
import random
import subprocess
import tempfile
import uuid

SYLLABLES = [c + v for c in "bdfgklmnprstvz" for v in "aeiou"]
COUNTRIES = "NL CN IT DE PL ES AU US GB FR BR JP IN SE MX KE".split()
CITIES = "leeds york bath hull derby ely wells ripon truro perth".split()
PLAIN_HEADINGS = [("source", "target"), ("From", "To"), ("src", "dst"), ("node1", "node2"),
                  ("gene_a", "gene_b"), ("follower", "followee"), ("id_l", "id_r")]
# Words that no list in the reader has.
OTHER_HEADINGS = [("mentor", "pupil"), ("donor", "grantee"), ("upstream", "downstream"),
                  ("abc_l", "abc_r"), ("giver", "taker"), ("Vendor", "Client"), ("n_1", "n_2")]
TWO_SIDED_HEADINGS = [("user", "item"), ("customer_id", "product_id"), ("patient", "clinic"),
                      ("bee", "flower"), ("student", "course")]
# For each kind of further column: its headings, and a cell from a row's number.
FURTHER = {
    "small": (["weight", "count", "duration", "visits"], lambda at, draw: draw.randint(1, 9)),
    "wide": (["amount", "bytes", "turnover"], lambda at, draw: int(draw.lognormvariate(8, 1.5))),
    "fraction": (["score", "confidence", "affinity"], lambda at, draw: f"{draw.random():.3f}"),
    "year": (["year", "founded"], lambda at, draw: draw.randint(1995, 2024)),
    "time": (["timestamp", "seen"], lambda at, draw: 1_700_000_000 + 60 * at + draw.randrange(50)),
    "date": (["date", "signed"],
             lambda at, draw: f"2021-{draw.randint(1, 12):02}-{draw.randint(1, 28):02}"),
    "category": (["type", "channel"], lambda at, draw: draw.choice(["phone", "mail", "visit"])),
    "constant": (["relation", "release"], lambda at, draw: "knows"),
    "key": (["edge_id", "ref"], lambda at, draw: f"tx-{draw.getrandbits(40):010x}"),
}
ATTRIBUTES = {
    "country": lambda draw: draw.choice(COUNTRIES), "city": lambda draw: draw.choice(CITIES),
    "age": lambda draw: draw.randint(18, 80), "sex": lambda draw: draw.choice("FM"),
    "risk": lambda draw: f"{draw.random():.2f}"}


def word(number):
    """A different one for each number."""
    number = number * 2654435761 % 70**3
    return "".join(SYLLABLES[number // 70**place % 70] for place in range(3))


def naming(draw):
    """How vertices are named, and whether the names are small numbers."""
    start = draw.choice([0, 1])
    return draw.choice([
        (lambda v: str(v + start), True), (lambda v: str(v + start), True),
        (lambda v: str(v * 7919 % 1000003 + 10000), False), ("{:05}".format, False),
        ("c{}".format, False), ("ENSG{:011}".format, False), (word, False),
        (lambda v: f"{word(v).title()} {word(v + 99991).title()}", False),
        (lambda v: f"{word(v)}@example.org", False),
        (lambda v: f"10.{v // 250}.{v % 7}.{v % 250}", False),
        (lambda v: str(uuid.UUID(int=random.Random(v).getrandbits(128))), False)])


def draw_edges(draw, shape, rows):
    if shape == "tree":
        reach = draw.choice([3, rows])
        return [(v, draw.randrange(max(0, v - reach), v)) for v in range(1, rows + 1)]
    vertices = max(7, round(rows / draw.choice([1.2, 2, 4])))
    pairs = set()
    while len(pairs) < rows:
        u = int(vertices * draw.random() ** (2 if shape == "skewed" else 1))
        v = (u + draw.randint(1, 6)) % vertices if shape == "local" else draw.randrange(vertices)
        if shape == "two-sided":
            pairs.add((u, vertices + 1 + v // 2))
        elif u != v:
            pairs.add((min(u, v), max(u, v)))
    return sorted(pairs)


class OrdinaryTable:
    def __init__(self, seed):
        draw = random.Random(seed)
        shape = draw.choice(["random", "random", "skewed", "local", "tree", "two-sided"])
        pairs = draw_edges(draw, shape, draw.choice([12, 15, 20, 40, 90, 90, 300, 300, 2500]))
        if shape != "two-sided":
            turn = draw.choice([0, 0, 0.5, 1])
            pairs = [pair[::-1] if draw.random() < turn else pair for pair in pairs]
            if draw.random() < 0.3:
                order = draw.sample(range(max(map(max, pairs)) + 1), max(map(max, pairs)) + 1)
                pairs = [(order[u], order[v]) for u, v in pairs]
        if draw.random() < 0.1:
            pairs += draw.choices(pairs, k=len(pairs) // 2)
        draw.shuffle(pairs) if draw.random() < 0.5 else pairs.sort()
        name, are_small = naming(draw)
        other = naming(draw)[0] if shape == "two-sided" and draw.random() < 0.5 else name
        edges = [(name(u), other(v)) for u, v in pairs]
        self.edges = {frozenset(edge) for edge in edges if edge[0] != edge[1]}

        headings = draw.choice([None, draw.choice(PLAIN_HEADINGS), draw.choice(OTHER_HEADINGS)])
        if headings and shape == "two-sided" and draw.random() < 0.7:
            headings = draw.choice(TWO_SIDED_HEADINGS)
        ends = [[heading, *cells] for heading, cells in zip(headings or "..", zip(*edges))]
        columns = list(ends)
        for kind in draw.sample(sorted(ATTRIBUTES), draw.choice([0, 0, 0, 1, 1, 2])):
            values = {v: ATTRIBUTES[kind](draw) for pair in pairs for v in pair}
            both = [[f"{end[0]}_{kind}", *(values[pair[side]] for pair in pairs)]
                    for side, end in enumerate(ends)]
            place = draw.choice(["after", "after", "beside", "before" if headings else "after"])
            for end, column in zip(ends, both):
                columns.insert({"after": len(columns), "beside": columns.index(end) + 1,
                                "before": columns.index(ends[0])}[place], column)
        for kind in draw.sample(sorted(FURTHER), draw.choice([0, 1, 1, 2, 3])):
            words, cell = FURTHER[kind]
            column = [draw.choice(words), *(cell(at, draw) for at in range(len(pairs)))]
            # Only a heading tells numbers from ends that are numbers too, or any names and numbers
            # from the ends of a two-sided graph.
            is_like_ends = (kind in ("small", "wide", "category", "key") if shape == "two-sided"
                            else kind == "small" and are_small)
            is_free = draw.random() < 0.35 and (not is_like_ends or (headings and (
                headings in PLAIN_HEADINGS or column[0] in ("weight", "count", "amount", "type"))))
            columns.insert(draw.randint(0, len(columns)) if is_free else len(columns), column)
        if headings and draw.random() < 0.2:
            columns.insert(0, [draw.choice(["", "", "id"]), *range(len(pairs))])

        self.flags = ("--columns", ",".join(str(columns.index(end) + 1) for end in ends),
                      "--header", "yes" if headings else "no")
        has_blank = not columns[0][0] or any(" " in end[1] for end in ends)
        out = io.StringIO()
        csv.writer(out, delimiter=draw.choice(",,\t\t;" if has_blank else ",,\t\t; "),
                   lineterminator="\n").writerows(list(zip(*columns))[0 if headings else 1:])
        self.text = out.getvalue()

    def is_listed_in(self, text):
        """Whether the output of `convert` is this graph."""
        rows = list(csv.reader(io.StringIO(text), delimiter="\t"))
        rows = rows[rows[:1] != [] and rows[0][:2] == ["source", "target"]:]
        return {frozenset(row[:2]) for row in rows if row[0] != row[1]} == self.edges


def outcome_of(executable, seed, is_told=False):
    """"right", "refused" or "wrong". If `is_told`, flags name the ends and the header."""
    table = OrdinaryTable(seed)
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(table.text)
        file.flush()
        done = subprocess.run([executable, "convert", file.name, "-o", "-", "--threads", "1",
                               *(table.flags if is_told else ())],
                              capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=300)
    if done.returncode == 1 and ("--columns" in done.stderr or "--header" in done.stderr):
        return "refused"
    return "right" if done.returncode == 0 and table.is_listed_in(done.stdout) else "wrong"
