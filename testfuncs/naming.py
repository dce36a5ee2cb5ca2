"""Forgiving comparison of names."""

import difflib
from collections.abc import Iterable


def normalized(name: str) -> str:
    """The name without case, spaces or punctuation. A plus sign counts: PRP+ is not PRP."""
    words = name.casefold().replace("&", " and ")
    return "".join(character for character in words if character.isalnum() or character == "+")


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """A message for a name that is not known, with the nearest one that is."""
    spellings = {normalized(candidate): candidate for candidate in known}
    nearest = difflib.get_close_matches(normalized(name), spellings, n=1, cutoff=0.5)
    message = f"unknown {kind} '{name}'"
    if nearest:
        return f"{message}; did you mean '{spellings[nearest[0]]}'?"
    return f"{message}; choose from {', '.join(spellings.values())}" if 0 < len(spellings) <= 25 else message
