"""Progress bars, for people only."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any


def progress_bar(total: float | None, unit: str, delay: float = 0.5, **options: Any) -> Any:
    """A bar that shows in a terminal or a notebook, once the work has taken `delay` seconds."""
    from tqdm import tqdm

    # A notebook would keep an empty red band where the standard error stream was written.
    place: dict[str, Any] = (
        {"file": sys.stdout} if "ipykernel" in sys.modules else {"disable": None}
    )
    return tqdm(total=total, unit=unit, delay=delay, leave=False, **place, **options)


@contextlib.contextmanager
def progress(unit: str) -> Iterator[Callable[[float, float | None], None]]:
    """Gives a function that shows how much is done, out of what total."""
    bar = None

    def show(done: float, total: float | None) -> None:
        nonlocal bar
        if bar is None:
            tail = " of {total:.6g} |{bar}|" if total else ""
            layout = unit + " {n:.6g}" + tail + " {elapsed}"
            bar = progress_bar(total, unit, bar_format=layout, miniters=0)
        bar.update(done - bar.n)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
