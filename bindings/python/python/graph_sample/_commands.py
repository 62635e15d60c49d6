"""The two commands that the package installs."""

import signal
import sys

from . import _engine


def graph_sample() -> int:
    _end_on_ctrl_c()
    return _engine.graph_sample_command(["graph-sample", *sys.argv[1:]])


def bench_runner() -> int:
    _end_on_ctrl_c()
    return _engine.bench_runner_command(["bench-runner", *sys.argv[1:]], _engine.__file__)


def _end_on_ctrl_c() -> None:
    """Python's own handler would wait for the command to end."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
