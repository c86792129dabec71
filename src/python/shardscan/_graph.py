"""Clustering once, and graphs and indexes that are kept to be asked many times."""
import json
import os
from typing import Any, Iterable

from . import _core
from ._keywords import decimal, listed, prepared
from ._result import Result
from ._sources import source_of

Path = str | os.PathLike[str]
RESOURCES = ("threads", "buffer", "kernel", "progress")


def result_of(core: _core.Clustering, objects: dict[str, Any] | None,
              keywords: dict[str, Any]) -> Result:
    return Result(core, objects, [name.strip() for name in keywords.get("with_columns") or []],
                  bool(keywords.get("summarise_clusters") or keywords.get("clusters")))


def cluster(graph: Any, epsilon: float | str = 0.5, mu: int = 2, similarity: str | None = None,
            comm: Any = None, *, weights: Any = None, **options: Any) -> Result:
    """Sorts every vertex of a graph into a cluster, a hub or an outlier.

    graph: a path or a list of them, an (m, 2) array or list of pairs, a SciPy sparse matrix, a
        pandas frame, or a NetworkX or igraph graph.
    epsilon: the least similarity of a similar edge, or "auto".
    mu: a core has at least mu - 1 similar edges.
    similarity: "cosine", which is the default unless the path is an index's; "jaccard", "dice",
        "weighted-cosine" or "extended".
    comm: an mpi4py communicator. Each rank then passes any part of the edges, or all the same
        path, and gets a stretch of the result.
    weights: one for each edge, or the name of a column or an edge attribute. One called "weight",
        a third column of an array and a matrix's values are found without it.
    options: the command line's, with underscores. For the result, with_columns (any of "degree",
        "touches" and "assigned"), summarise_clusters, score and truth; for files, output, clusters,
        export, report, dendrogram and checkpoint; for reading, format, columns, min_weight and
        the rest; and threads, buffer (in bytes) and progress, a function of a step and its done
        part.
    """
    source = source_of(graph, weights, comm)
    keywords = prepared(comm, dict(options, epsilon=decimal(epsilon), mu=mu, similarity=similarity))
    return result_of(_core.cluster(source.core, keywords), source.objects, keywords)


class Graph:
    """A graph that is read and ordered once. It takes what `cluster` does for reading.

    Valid weights are kept unless keep_weights=False. The threads, buffer and progress given here
    serve every later call that does not give its own. With a communicator, every method is
    collective.
    """

    def __init__(self, graph: Any, comm: Any = None, *, weights: Any = None,
                 **options: Any) -> None:
        source = source_of(graph, weights, comm)
        self._hold(_core.load(source.core, prepared(comm, options)), source.objects, comm, options)

    def _hold(self, core: _core.Graph, objects: dict[str, Any] | None, comm: Any,
              options: dict[str, Any]) -> None:
        self._core, self._objects, self._comm = core, objects, comm
        self._resources = {key: options[key] for key in RESOURCES if key in options}

    def _prepared(self, options: dict[str, Any], **more: Any) -> dict[str, Any]:
        return prepared(self._comm, {**self._resources, **options, **more})

    @property
    def info(self) -> dict[str, Any]:
        """What `shardscan info` prints."""
        return dict(json.loads(self._core.info()))

    def cluster(self, epsilon: float | str = 0.5, mu: int = 2, similarity: str | None = None,
                **options: Any) -> Result:
        """As `shardscan.cluster`."""
        keywords = self._prepared(options, epsilon=decimal(epsilon), mu=mu, similarity=similarity)
        return result_of(self._core.cluster(keywords), self._objects, keywords)

    def index(self, similarity: str = "cosine", **options: Any) -> "Index":
        """Computes every edge's similarity. With samples=K and a seed, they are estimated."""
        index = Index.__new__(Index)
        index._hold(self._core.index(self._prepared(options, similarity=similarity)),
                    self._objects, self._comm, self._resources)
        return index

    def sweep(self, epsilon: float | str | Iterable[float] = "0.1:0.9:0.1",
              mu: int | str | Iterable[int] = 2, **options: Any) -> list[dict[str, float]]:
        """Counts and scores for each epsilon and mu, or with "auto" for each mu's best epsilon.

        pandas.DataFrame takes the rows as they are. A truth adds ARI and NMI, as in `evaluate`.
        """
        return self._core.sweep(self._prepared(options, epsilon=listed(epsilon), mu=listed(mu)))

    def evaluate(self, result: Any, truth: Any = None, **options: Any) -> dict[str, Any]:
        """Modularity and the other scores of a Result, and ARI and NMI against a truth.

        Each may also be a path, or a label for each row of this graph's results.
        """
        labels = result.cluster if isinstance(result, Result) else result
        return dict(json.loads(self._core.evaluate(
            self._prepared(options, result=labels, truth=truth))))

    def store(self, path: Path, **options: Any) -> None:
        """Writes a stored graph if the path ends in .h5, and otherwise an edge list."""
        self._core.store(self._prepared(options, output=path))

    def __repr__(self) -> str:
        info = self.info
        return f"{type(self).__name__}(vertices={info['vertices']}, edges={info['edges']})"


class Index(Graph):
    """A graph with every edge's similarity, from `Graph.index` or from a stored index's path."""

    def __init__(self, path: Path, comm: Any = None, **options: Any) -> None:
        self._hold(_core.open_index(os.fsencode(path), prepared(comm, options)), None, comm,
                   options)

    def store_index(self, path: Path, **options: Any) -> None:
        """Writes the index to an .h5 file. `store` writes the graph alone."""
        assert isinstance(self._core, _core.Index)
        self._core.store_index(os.fsencode(path), self._prepared(options))
