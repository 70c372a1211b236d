"""How a command shows what is wrong with its input."""

import contextlib
import errno
import sys
import warnings
from collections.abc import Iterator

import click

from advisor.base.errors import InputError, InputWarning
from advisor.console.encoding import write_lookalikes
from advisor.storage.inputs import forget_inputs


class _BadInput(click.ClickException):
    exit_code = 2


@contextlib.contextmanager
def plain_messages() -> Iterator[None]:
    """An InputError becomes one message and exit code 2, and a warning one line."""

    def show(message: Warning | str, *_where: object, **_more: object) -> None:
        click.echo(f"Warning: {message}", err=True)

    write_lookalikes()
    forget_inputs()
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        try:
            yield
        except InputError as error:
            raise _BadInput(str(error)) from None
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            # Left open, a full standard output would fail once more as Python exits.
            with contextlib.suppress(OSError):
                sys.stdout.close()
            raise _BadInput(f"cannot write the output: {error.strerror}") from None
