"""Keyword arguments in the form that the extension takes."""
import logging
import os
from typing import Any

import numpy as np

from ._errors import UsageError

LOGGER = logging.getLogger("shardscan")
PATHS = "output dendrogram report checkpoint clusters export truth result".split()
LISTS = "columns with_columns truth_columns result_columns".split()


def is_path(value: Any) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def decimal(value: Any) -> str:
    """Text is read exactly. A float is rounded to nine places, so that 0.1 + 0.2 is 0.3."""
    if isinstance(value, str):
        return value
    if isinstance(value, np.floating):
        value = str(value)  # The shortest decimal that gives it, at its own precision.
    try:
        return f"{float(value):.9f}".rstrip("0").rstrip(".")
    except TypeError:
        raise UsageError(f"epsilon must be a number or 'auto', not {value!r}") from None


def listed(values: Any) -> str:
    """For a sweep: one value, several, or the command line's text."""
    return ",".join(map(decimal, [values] if np.ndim(values) == 0 else values))


def numbered(labels: Any, comm: Any) -> list[int]:
    """Labels of any kind as integers, alike on all ranks. Integers stay what they are."""
    values = np.asarray(labels)
    if values.ndim != 1:
        raise UsageError("labels must be a path, or have one value for each row")
    if values.dtype.kind not in "iub":
        known = np.unique(values.astype(str))
        if comm is not None:
            known = np.unique(np.concatenate(comm.allgather(known)))
        values = np.searchsorted(known, values.astype(str))
    return list(values.astype(np.int64).tolist())


def prepared(comm: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    plain = {"notice": LOGGER.info, **keywords, "comm": None if comm is None else comm.py2f()}
    for key, value in keywords.items():
        if value is None:
            continue
        if key in PATHS and is_path(value):
            plain[key] = os.fsencode(value)
        elif key in ("truth", "result"):
            plain[key], plain[key + "_by_row"] = None, numbered(value, comm)
        elif key in LISTS:
            plain[key] = value.split(",") if isinstance(value, str) else list(map(str, value))
        elif key == "header" and isinstance(value, bool):
            plain[key] = "yes" if value else "no"
    return plain
