"""Writes Python values as the text of the command's options."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

Number: TypeAlias = float | str
Numbers: TypeAlias = Number | Iterable[Number]
Init: TypeAlias = Mapping[Any, Number] | str
Path: TypeAlias = str | os.PathLike[str]


def shared(protocol: Path, init: list[Init], constants: object, **given: Any) -> dict[str, Any]:
    """The options that `run` and `sweep` both have."""
    if not isinstance(protocol, (str, os.PathLike)):
        raise TypeError(
            "protocol must be a built-in name or the path of a rules file; "
            "a dict, a function or a list of reactions runs with Simulation"
        )
    if (given["margin"] is not None) + (given["epsilon"] is not None) + bool(init) > 1:
        raise ValueError("give only one of margin, epsilon and init")
    if not isinstance(constants, Mapping | None):
        raise TypeError(f"set must be a dict, such as {{'rho': 20}}, not {constants!r}")
    return {
        **{name: text(value, whole=True) for name, value in given.items()},
        "protocol": os.fspath(protocol),
        "epsilon": text(given["epsilon"]),
        "max_time": text(given["max_time"]),
        "init": [_init(start) for start in init],
        "set": [(name, text(value, whole=True) or "") for name, value in (constants or {}).items()],
        "counts": bool(given["counts"]),
        "force": bool(given["force"]),
    }


def text(value: object, whole: bool = False) -> str | None:
    """A value, or a list of them with commas. The command's parser judges it."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Iterable):
        return ",".join(str(text(item, whole)) for item in value)
    # Sizes from numpy.geomspace, and products such as 0.29 * 100, miss by a rounding error.
    if whole and isinstance(value, float) and math.isfinite(value):
        return str(round(value) if math.isclose(value, round(value), rel_tol=1e-14) else value)
    return str(value)


def _init(start: Init) -> str:
    if not isinstance(start, Mapping):
        return str(start)
    # In quotes, a name may hold commas and equals signs.
    return ",".join(
        f"{json.dumps(str(state), ensure_ascii=False)}={text(amount, whole=True)}"
        for state, amount in start.items()
    )
