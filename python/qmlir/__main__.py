"""`python -m qmlir` is the `qmlir` command."""

from ._cli import run

run()
