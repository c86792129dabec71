"""Exact structural graph clustering (SCAN): every vertex is in a cluster, a hub or an outlier.

    result = shardscan.cluster(edges, epsilon=0.5, mu=3)
    result.vertex, result.cluster, result.role

What was decided about an input is logged at the level INFO, to the logger "shardscan".
"""
from typing import TYPE_CHECKING, Any

from ._core import version as __version__
from ._errors import Error, Stopped, UsageError
from ._graph import Graph, Index, cluster
from ._result import Result

if TYPE_CHECKING:
    from ._estimator import SCAN

__all__ = ["SCAN", "Error", "Graph", "Index", "Result", "Stopped", "UsageError", "__version__",
           "cluster"]


def __getattr__(name: str) -> Any:
    # Importing scikit-learn takes longer than clustering most graphs.
    if name == "SCAN":
        from ._estimator import SCAN
        return SCAN
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
