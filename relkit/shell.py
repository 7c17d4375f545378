"""Commands written out for a user to paste into the shell of their own system."""

import os
import re
import shlex
from collections.abc import Iterable

#: A word that neither cmd.exe nor PowerShell splits or interprets.
_BARE_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+")


def command_line(words: Iterable[object], windows: bool = os.name == "nt") -> str:
    """Join the words of a command, quoting those that the shell would take apart.

    Parameters
    ----------
    words
        The program and its arguments.
    windows
        Use double quotes, which cmd.exe and PowerShell both read, and not a POSIX shell's. No
        quoting that the two share keeps them from filling in ``%NAME%`` or ``$NAME``.

    Examples
    --------
    >>> print(command_line(["relkit", "new", "my pumps"], windows=False))
    relkit new 'my pumps'
    >>> print(command_line(["relkit", "new", "my pumps"], windows=True))
    relkit new "my pumps"
    """
    quoted = _quoted_for_windows if windows else shlex.quote
    return " ".join(quoted(str(word)) for word in words)


def _quoted_for_windows(word: str) -> str:
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes stand for themselves, except before a quotation mark, where they go in pairs.
    paired = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)
    return '"' + paired.replace('"', '""') + '"'
