import json
import shlex
import sys
from typing import NamedTuple

import pytest
from typer.testing import CliRunner

from ccp_exact.cli.app import build_app


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli():
    """Run a command line in this process. An exception that escapes fails the test."""

    def run(line, *extra, stdin=None):
        arguments = [*shlex.split(line), *map(str, extra)]
        app = build_app() if arguments[0].startswith("-") else build_app(arguments[:1])
        result = CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)
        return Run(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def command():
    return [sys.executable, "-m", "ccp_exact"]
