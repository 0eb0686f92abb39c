"""Spreads a sweep's trials over a Dask cluster. Rows are saved on this side, as they arrive."""

from collections.abc import Callable
from typing import Any

from . import _native

# Limits on the trials that the scheduler holds at once. Each carries its whole rules file.
_MAX_PENDING = 10_000
_MAX_PENDING_BYTES = 2**30


def run_on_cluster(
    client: Any, sweep: _native.Sweep, show: Callable[[float, float | None], None]
) -> None:
    """Runs the sweep's missing trials, the costliest first."""
    import distributed

    trials = sweep.missing()
    if not trials:
        return
    window = min(_MAX_PENDING, _MAX_PENDING_BYTES // len(trials.json(0)) + 1, len(trials))
    as_completed: Any = distributed.as_completed
    arrivals, pending = as_completed(loop=client.loop), set()

    def submit(index: int) -> None:
        trial = trials.json(index)
        future = client.submit(run_trial, trial, _native.VERSION, pure=False, priority=-index)
        pending.add(future)
        arrivals.add(future)

    try:
        for index in range(window):
            submit(index)
        for done, future in enumerate(arrivals):
            # If the row's worker has just died, this waits for another to run the trial again.
            sweep.save(future.result())
            pending.remove(future)
            if window + done < len(trials):
                submit(window + done)
            show(done + 1, len(trials))
    finally:
        if pending and client.status == "running":
            client.cancel(list(pending))


def run_trial(trial: str, version: str) -> str:
    """What a worker does."""
    if version != _native.VERSION:
        raise RuntimeError(
            f"a worker has populace {_native.VERSION} and the client has {version}, so a seed may "
            "give them different rows; install one version everywhere"
        )
    return _native.run_trial(trial, lambda done, total: None)
