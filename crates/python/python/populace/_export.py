"""Hands a reaction network to other simulators."""

import keyword
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ._networks import checked_volume, replace_reversible_rxns, species_in_rxns
from ._reactions import Expression, Reaction, Specie, as_specie
from ._states import Config, whole_count

# GillesPy2 runs names as code. It would silently take a species e for Euler's number.
_GILLESPY2_NAMES = ("e", "t", "time", "vol")


def stochkit_format(
    init_config: Config, rxns: Iterable[Reaction], volume: float = 1.0, name: str = "CRN"
) -> str:
    """The network as a StochKit 2 model, in XML.

    Args:
        init_config: The count of each species at the start.
        rxns: Reactions with one or two reactants, and any number of products.
        volume: The volume. Unlike in `Simulation`, the default is 1 and not the population.
        name: The model's description.
    """
    counts, reactions = _in_unit_volume(init_config, rxns, volume)
    for text in (name, *counts):
        if any(not character.isprintable() for character in text):
            raise ValueError(f"{text!r} has a character that is not printable; rename it for XML")
    model = ElementTree.Element("Model")
    _add(model, Description=name, NumberOfReactions=len(reactions), NumberOfSpecies=len(counts))
    listing = ElementTree.SubElement(model, "SpeciesList")
    for specie, count in counts.items():
        entry = ElementTree.SubElement(listing, "Species")
        _add(entry, Id=specie, Description=specie, InitialPopulation=count)
    listing = ElementTree.SubElement(model, "ReactionsList")
    for label, (rxn, rate) in zip(_labels("R", len(reactions), counts), reactions, strict=True):
        entry = ElementTree.SubElement(listing, "Reaction")
        # StochKit fires A + A at rate * #A(#A - 1)/2, as we do.
        _add(entry, Id=label, Description=rxn, Type="mass-action", Rate=rate)
        for tag, side in (("Reactants", rxn.reactants), ("Products", rxn.products)):
            terms = ElementTree.SubElement(entry, tag)
            for specie, copies in _stoichiometry(side).items():
                term = {"id": specie, "stoichiometry": str(copies)}
                ElementTree.SubElement(terms, "SpeciesReference", term)
    ElementTree.indent(model)
    # Character references keep it right in whatever encoding the caller saves it.
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(model, "us-ascii").decode()}\n'


def write_stochkit_file(
    filename: str | os.PathLike[str],
    rxns: Iterable[Reaction] | Config,
    init_config: Config | Iterable[Reaction],
    volume: float = 1.0,
    name: str = "CRN",
) -> None:
    """Saves `stochkit_format` in a file. The reactions and the counts may come in either order."""
    counts: Any = init_config
    reactions: Any = rxns
    text = stochkit_format(counts, reactions, volume, name)
    Path(filename).write_text(text, encoding="ascii")


def gillespy2_format(init_config: Config, rxns: Iterable[Reaction], volume: float = 1.0) -> Any:
    """The network as a `gillespy2.Model`. The arguments are those of `stochkit_format`.

    The model has volume 1, and its parameters `r0`, `r1`, ... take in the real one, since
    GillesPy2's differential equations leave a model's volume out.
    """
    counts, reactions = _in_unit_volume(init_config, rxns, volume)
    for specie in counts:
        if not specie.isidentifier() or keyword.iskeyword(specie) or specie in _GILLESPY2_NAMES:
            raise ValueError(
                f"GillesPy2 cannot have a species called {specie!r}; use a name that suits a "
                f"Python variable, other than {', '.join(_GILLESPY2_NAMES)}"
            )
    try:
        import gillespy2
    except ImportError as error:
        raise ImportError("this needs GillesPy2; run: pip install gillespy2") from error

    model = gillespy2.Model()
    for specie, count in counts.items():
        model.add_species(gillespy2.Species(name=specie, initial_value=count))
    labels, constants = (_labels(prefix, len(reactions), counts) for prefix in "Rr")
    for label, constant, (rxn, rate) in zip(labels, constants, reactions, strict=True):
        # GillesPy2 fires A + A at rate * #A(#A - 1), without our half.
        value = rate / 2 if rxn.symmetric() else rate
        parameter = gillespy2.Parameter(name=constant, expression=repr(value))
        model.add_parameter(parameter)
        left, right = _stoichiometry(rxn.reactants), _stoichiometry(rxn.products)
        model.add_reaction(
            gillespy2.Reaction(name=label, reactants=left, products=right, rate=parameter)
        )
    return model


def _in_unit_volume(
    config: Any, rxns: Any, volume: float
) -> tuple[dict[str, int], list[tuple[Reaction, float]]]:
    """The count of each name, and each one-way reaction with its constant for a volume of 1."""
    # ppsim's manual and its examples give the two in both orders.
    if isinstance(rxns, Mapping) and not isinstance(config, Mapping):
        config, rxns = rxns, config
    if not isinstance(config, Mapping):
        raise TypeError(f"init_config must be a dict from species to counts, not {config!r}")
    volume, one_way = checked_volume(volume), replace_reversible_rxns(rxns)
    counts = {specie.name: 0 for specie in species_in_rxns(one_way)}
    for state, count in config.items():
        if not isinstance(specie := as_specie(state), Specie):
            raise TypeError(f"a key of init_config must be a species or its name, not {state!r}")
        counts[specie.name] = counts.get(specie.name, 0) + whole_count(count, specie)
    reactions = []
    for rxn in one_way:
        if not (rxn.is_unimolecular() or rxn.is_bimolecular()):
            raise ValueError(f"{rxn} must have one or two reactants; split it into such steps")
        rate = float(rxn.rate_constant_stochastic) / (volume if rxn.is_bimolecular() else 1)
        if rate == math.inf:
            raise ValueError(f"{rxn} is too fast for this volume; choose another unit of time")
        reactions.append((rxn, rate))
    return counts, reactions


def _labels(prefix: str, count: int, taken: Iterable[str]) -> list[str]:
    """Numbered names that no species has."""
    while not set(taken).isdisjoint(labels := [f"{prefix}{index}" for index in range(count)]):
        prefix += prefix[0]
    return labels


def _stoichiometry(side: Expression) -> dict[str, int]:
    return dict(Counter(specie.name for specie in side.species))


def _add(parent: ElementTree.Element, **children: object) -> None:
    for tag, value in children.items():
        ElementTree.SubElement(parent, tag).text = str(value)
