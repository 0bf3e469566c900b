"""Tells OpenQASM 2 from OpenQASM 3."""

from __future__ import annotations

import re

_VERSION = re.compile(rb"(?:\s|//[^\n]*\n|/\*.*?\*/)*OPENQASM\s+(\d+)", re.S)


def qasm_format(data: bytes) -> str:
    match = _VERSION.match(data[:65536])
    return "qasm3" if match and match[1] == b"3" else "qasm2"
