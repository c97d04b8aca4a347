"""The command line. A command parses its options and calls the harness."""

import gc
import os
import signal
import sys
from importlib import import_module
from typing import NoReturn

import click

from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Stop
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import TwinrunError, UsageError, unexpected

# Each is the module of that name, imported only when it runs.
_COMMANDS = {
    "init": "Write settings for two commands that should agree, and try them.",
    "check": "Compare an engine with the reference on generated programs.",
    "fuzz": "Do so for a set time, to find rare bugs.",
    "diff": "Compare engines on your programs, saved findings or a public suite.",
    "eval": "Run one program on one engine.",
    "generate": "Write cases with their expected outcomes.",
    "bench": "Catch a slowdown, or check claims about speed.",
    "mutants": "Plant bugs in the built-in engines, and see whether they are caught.",
    "report": "Merge saved results into one report.",
    "list": "Show languages, features, engines, switches and claims.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_COMMANDS]  # Once imported, the submodule `list` hides the builtin here.

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name.startswith("-"):
            return None
        if cmd_name not in _COMMANDS:
            raise UsageError(f"unknown command {cmd_name}{suggestion(cmd_name, _COMMANDS)}")
        command: click.Command = import_module(f"twinrun.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([*_COMMANDS.items()])


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="twinrun")
def twinrun() -> None:
    """Find a small program on which an engine and its reference disagree.

    Exit status: 0 passed; 1 a finding, a slowdown or another failure; 2 bad usage or a refused file;
    3 an engine could not start, or twinrun failed; 130 interrupted.
    """


def main() -> NoReturn:
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as nohup leaves it
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            # Files are read as UTF-8 in any locale, so a piped answer must read back as it was.
            reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    with headroom():
        status = _run()
    # Collecting a large answer on the way out would only cost time.
    gc.freeze()
    sys.exit(status)


def _run() -> int:
    try:
        status = twinrun.main(prog_name="twinrun", standalone_mode=False)
        sys.stdout.flush()
        return status if isinstance(status, int) else 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return _failed("interrupted", 130)
    except TwinrunError as error:
        return _failed(f"error: {error}", error.exit_status)
    except Stop as stop:
        return _failed(str(stop), 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _failed(f"error: {error}", 3)
    except Exception as error:
        return _failed(f"error: {unexpected(error)}", 3)


def _failed(message: str, status: int) -> int:
    from twinrun.reports.text import visible

    click.echo(visible(message), err=True)
    return status
