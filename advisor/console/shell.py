"""Commands for the user to copy, quoted for the shell in use."""

import os
import re
import shlex
import sys

_UNQUOTED = re.compile(r"[\w+=:./\\-]+")


def command_line(*words: str | os.PathLike[str]) -> str:
    texts = [os.fspath(word) for word in words]
    # On Windows, Git Bash and its kin set SHELL, and of the other two only cmd sets PROMPT.
    if sys.platform != "win32" or "SHELL" in os.environ:
        return shlex.join(texts)
    if "PROMPT" in os.environ:
        return " ".join(text if _UNQUOTED.fullmatch(text) else f'"{text}"' for text in texts)
    quoted = (t if _UNQUOTED.fullmatch(t) else "'" + t.replace("'", "''") + "'" for t in texts)
    # PowerShell would only print a quoted program's name.
    return ("" if _UNQUOTED.fullmatch(texts[0]) else "& ") + " ".join(quoted)
