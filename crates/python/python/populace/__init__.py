"""Exact, fast simulation of population protocols and reaction networks.

`Simulation` runs a protocol of your own, with the interface of ppsim. `run` and `sweep` are the
`populace` command's, for the built-in protocols and rules files.
"""

from . import crn, simulation, snapshot
from ._native import VERSION as _VERSION
from ._study import Result, run, sweep
from .crn import (
    Expression,
    RateConstantUnits,
    Reaction,
    Specie,
    avogadro,
    concentration_to_count,
    species,
)
from .simulation import Simulation, state_enumeration, time_trials
from .snapshot import HistoryPlotter, Plotter, Snapshot, StatePlotter, TimeUpdate

__version__: str = _VERSION

__all__ = [
    "Expression",
    "HistoryPlotter",
    "Plotter",
    "RateConstantUnits",
    "Reaction",
    "Result",
    "Simulation",
    "Snapshot",
    "Specie",
    "StatePlotter",
    "TimeUpdate",
    "avogadro",
    "concentration_to_count",
    "crn",
    "run",
    "simulation",
    "snapshot",
    "species",
    "state_enumeration",
    "sweep",
    "time_trials",
]
