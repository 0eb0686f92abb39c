"""Progress bars, for people only."""

import sys
from typing import Any


def progress_bar(total: float | None, unit: str, delay: float = 0.5, **options: Any) -> Any:
    """A bar that shows in a terminal or a notebook, once the work has taken `delay` seconds."""
    from tqdm import tqdm

    hidden = False if "ipykernel" in sys.modules else None
    return tqdm(total=total, unit=unit, delay=delay, leave=False, disable=hidden, **options)
