"""Graphs as Python holds them, turned into edges for the extension.

The optional packages are never imported: an object of theirs shows that they are loaded.
"""
import os
import sys
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import Error, UsageError
from ._keywords import is_path

END_HEADINGS = [("source", "target"), ("src", "dst"), ("from", "to"), ("u", "v")]


@dataclass
class Source:
    core: list[bytes] | _core.Edges
    objects: dict[str, Any] | None = None
    """The caller's own names by their text, unless they are all text or all unsigned."""


def is_a(value: Any, module: str, name: str) -> bool:
    return sys.modules.get(module) is not None and isinstance(value,
                                                              getattr(sys.modules[module], name))


def is_sparse(value: Any) -> bool:
    return sys.modules.get("scipy.sparse") is not None and bool(
        sys.modules["scipy.sparse"].issparse(value))


def source_of(graph: Any, weights: Any, comm: Any) -> Source:
    """Collective: what fails on one rank fails on all."""
    if comm is None:
        return convert(graph, weights)
    try:
        source, failure = convert(graph, weights), None
    except (Error, TypeError, ValueError, KeyError) as error:
        source, failure = Source([]), error
    outcomes = comm.allgather((failure, source.objects))
    for failure, _ in outcomes:
        if failure is not None:
            raise failure
    # A rank's rows may have names that only other ranks have seen.
    known = [objects for _, objects in outcomes if objects]
    source.objects = {text: name for objects in known for text, name in objects.items()} or None
    return source


def convert(graph: Any, weights: Any) -> Source:
    paths = [graph] if is_path(graph) else graph
    if isinstance(paths, (list, tuple)) and paths and all(map(is_path, paths)):
        if weights is not None:
            raise UsageError("a file's weights are named by columns=, not by weights=")
        return Source([os.fsencode(path) for path in paths])
    if is_sparse(graph):
        return from_matrix(graph, weights)
    if is_a(graph, "pandas", "DataFrame"):
        return from_frame(graph, weights)
    if is_a(graph, "networkx", "Graph"):
        return from_networkx(graph, weights)
    if is_a(graph, "igraph", "Graph"):
        return from_igraph(graph, weights)
    return from_array(graph, weights)


def edges_of(ends: Any, weights: Any, names: list[str], vertices: Any = ()) -> _core.Edges:
    def unsigned(values: Any) -> NDArray[np.uint64]:
        array = np.ascontiguousarray(values)
        return array.view(np.uint64) if array.dtype == np.int64 else array.astype(np.uint64,
                                                                                  copy=False)

    try:
        values = np.ascontiguousarray([] if weights is None else weights, dtype=np.float64)
    except (TypeError, ValueError):
        raise UsageError("the weights must be numbers, one for each edge") from None
    return _core.Edges(unsigned(ends), values, names, unsigned(vertices))


def is_missing(name: Any) -> bool:
    return name is None or (isinstance(name, (float, np.floating)) and bool(np.isnan(name)))


def from_names(ends: Any, weights: Any, names: list[Any]) -> Source:
    """`ends` are places in `names`."""
    if all(isinstance(name, (int, np.integer)) and not isinstance(name, bool)
           and 0 <= int(name) < 2**64 for name in names):
        numbers = np.array(names, dtype=np.uint64)
        return Source(edges_of(numbers[np.asarray(ends, dtype=np.int64)], weights, [], numbers))
    if any(map(is_missing, names)):
        raise Error("an end of an edge is missing: drop those rows first")
    texts = list(map(str, names))
    objects = dict(zip(texts, names))
    if len(objects) < len(names):
        twice = next(text for text, name in zip(texts, names) if objects[text] is not name)
        raise Error(f"two vertices are both written {twice!r}")
    # The extension returns names that are all plain decimals as numbers.
    stays_text = all(isinstance(name, str) for name in names) and not "".join(texts).isdigit()
    return Source(edges_of(ends, weights, texts), None if stays_text else objects)


def from_ends(ends: NDArray[Any], weights: Any) -> Source:
    if ends.dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            whole = ends.astype(np.int64)
        if not np.array_equal(whole, ends) or np.abs(whole).max(initial=0) > 2**53:
            raise Error("some ends are missing, or are not whole numbers up to 2^53")
        ends = whole
    if ends.dtype.kind == "u" or (ends.dtype.kind == "i" and ends.min(initial=0) >= 0):
        return Source(edges_of(ends, weights, []))
    if ends.dtype.kind in "iUS":
        names, places = np.unique(ends.astype(str) if ends.dtype.kind == "S" else ends,
                                  return_inverse=True)
        return from_names(places, weights, names.tolist())
    if ends.dtype.kind != "O":
        raise UsageError(f"the ends of edges cannot be of type {ends.dtype}")
    flat = ends.ravel().tolist()
    known = {name: place for place, name in enumerate(dict.fromkeys(flat))}
    return from_names(np.fromiter(map(known.__getitem__, flat), np.int64), weights, list(known))


def as_array(edges: Any) -> NDArray[Any]:
    """Rows in a list keep their own objects, which may be tuples."""
    if hasattr(edges, "__array__"):
        return np.asarray(edges)
    try:
        rows = [tuple(row) for row in edges]
    except TypeError:
        raise UsageError(f"this {type(edges).__name__} is not a graph or its edges") from None
    if len(set(map(len, rows))) > 1 or isinstance(edges, dict):
        raise UsageError("each edge must be a pair, or a pair and a weight")
    return np.fromiter(chain.from_iterable(rows), object).reshape(len(rows), -1 if rows else 2)


def from_array(graph: Any, weights: Any) -> Source:
    array = as_array(graph)
    if array.size == 0:
        return Source(edges_of((), weights, []))
    may_be_matrix = array.shape == (3, 3) and np.array_equal(array, array.T)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or may_be_matrix:
        raise UsageError(f"edges have the shape (m, 2), or (m, 3) with weights, not {array.shape}: "
                         "transpose an edge index, and make an adjacency matrix a sparse one")
    if array.shape == (2, 3) and array.dtype.kind in "iu" and weights is None:
        raise UsageError("a (2, 3) array may be an edge index: transpose it, or pass the ends and "
                         "weights= apart")
    if array.shape[1] == 3 and weights is None:
        weights = array[:, 2]
    return from_ends(array[:, :2], weights)


def from_matrix(matrix: Any, weights: Any = None) -> Source:
    """A sparse matrix's stored entries are edges, zeros too; a dense one's are all but zeros."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise UsageError(f"an adjacency matrix must be square, not {matrix.shape}: make "
                         "a graph of features first, as sklearn.neighbors.kneighbors_graph does")
    if weights is not None:
        raise UsageError("a matrix's values are its weights")
    if is_sparse(matrix):
        # In SciPy a repeated entry stands for the sum, and a block's zeros only fill it.
        entries = matrix.tocsr().tocoo()
        keep = entries.data != 0 if matrix.format == "bsr" else slice(None)
        rows, columns, values = entries.row[keep], entries.col[keep], entries.data[keep]
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    return Source(edges_of(np.column_stack([rows, columns]), values, [],
                           np.arange(matrix.shape[0])))


def from_frame(frame: Any, weights: Any) -> Source:
    headings = {str(heading).lower(): heading for heading in frame.columns}
    if weights is None and "weight" in headings:
        weights = frame[headings.pop("weight")]
    elif isinstance(weights, str):
        if weights not in frame.columns:
            raise UsageError(f"the frame has no column {weights!r}")
        weights = frame[headings.pop(weights.lower())]
    ends = next(([headings[first], headings[second]] for first, second in END_HEADINGS
                 if first in headings and second in headings), list(headings.values()))
    are_fractions = [frame[heading].dtype.kind == "f" for heading in ends]
    if weights is None and (ends == [0, 1, 2] or are_fractions == [False, False, True]):
        weights = frame[ends.pop()]
    if len(ends) != 2:
        raise UsageError(f"it is not clear which of the columns {list(frame)} are the ends: "
                         "pass frame[[source, target]], and any weights as weights=")
    if frame[ends].isna().to_numpy().any():
        raise Error("an end of an edge is missing: drop those rows first")
    columns = [np.asarray(frame[end]) for end in ends]
    kinds = {column.dtype.kind for column in columns}
    # NumPy would make floats of signed beside unsigned integers.
    mixed = object if len(kinds) > 1 and "f" not in kinds else None
    return from_ends(np.column_stack([np.asarray(column, dtype=mixed) for column in columns]),
                     weights)


def attribute_values(values: list[Any], name: Any) -> list[Any] | None:
    """An edge without the attribute weighs 1, unless no edge has it."""
    if any(value is not None for value in values):
        return [1 if value is None else value for value in values]
    if name is not None and values:
        raise UsageError(f"no edge has the attribute {name!r}")
    return None


def from_networkx(graph: Any, weights: Any) -> Source:
    places = {name: place for place, name in enumerate(graph)}
    is_attribute = weights is None or isinstance(weights, str)
    edges = list(graph.edges(data=weights if isinstance(weights, str) else "weight"))
    if is_attribute:
        weights = attribute_values([edge[2] for edge in edges], weights)
    return from_names([(places[u], places[v]) for u, v, _ in edges], weights, list(places))


def from_igraph(graph: Any, weights: Any) -> Source:
    if weights is None or isinstance(weights, str):
        name = weights or "weight"
        values = graph.es[name] if name in graph.es.attributes() else [None] * graph.ecount()
        weights = attribute_values(values, weights)
    names = graph.vs["name"] if "name" in graph.vs.attributes() else list(range(graph.vcount()))
    if len(set(names)) < len(names):
        raise Error("two vertices have the same name: delete the attribute to use their indices")
    return from_names(graph.get_edgelist(), weights, names)
