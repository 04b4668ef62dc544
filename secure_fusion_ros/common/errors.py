"""The error that a user can mend."""

import difflib
from collections.abc import Callable, Iterable

REFUSED = 2
"""Exit code of a command or a node that met bad input."""

Warn = Callable[[str], None]
"""Hears of what is wrong with an input that can still be used."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause, and is shown as it is."""

    def __str__(self) -> str:
        """One line, in which the invisible characters of a quoted name can be seen."""
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in super().__str__())


def suggest(name: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown `name`: the nearest known one, or all of them."""
    known = list(known)
    nearest = difflib.get_close_matches(name, known, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"known: {', '.join(known) or 'none'}"
