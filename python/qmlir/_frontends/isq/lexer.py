"""Splits isQ text into tokens."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ..source import Source
from .syntax import Position

_KEYWORDS = """M and as assert bool bp break case continue ctrl default defgate deriving double else
extern false for if import in int inv nctrl not or oracle package param pass pi print procedure
qbit return switch true unit while"""
_KINDS = {word: word for word in _KEYWORDS.split()} | {"and": "&&", "or": "||", "not": "!"}

_TOKEN = re.compile(
    r"""[ \t\f\v]*(?:
      (?P<word>[A-Za-z_]\w*)
    | (?P<number>\d+(?:\.\d+)?(?:[eE][+-]?\d+)?\w*)
    | (?P<blank>\n\s*|//[^\n]*)
    | (?P<comment>/\*)
    | (?P<ket>\|[ \t]*\d+[ \t]*>)
    | (?P<sign>\|\|\|?|\*\*|<<|>>|&&|->|[-+*/%<>=!]=?|[(){}\[\],;:.~&^])
    | (?P<string>"[^"\n]*")
    | (?P<end>\Z)
    | (?P<other>.))""",
    re.X | re.A,
)
_COMMENT_MARK = re.compile(r"/\*|\*/")


class Token(NamedTuple):
    kind: str
    """A keyword or sign itself, or else `name`, `number`, `ket`, `string` or `end`."""
    text: str
    at: Position


def _describe(character: str) -> str:
    """Name a character that has no place in a program."""
    code = ord(character)
    if 0xDC80 <= code <= 0xDCFF:
        return f"unexpected byte 0x{code - 0xDC00:02X}, which is not UTF-8"
    if character == '"':
        return "this string is not closed on its line"
    if character == "|":
        return "unexpected '|'; bitwise or is '|||', and a ket is written '|0>'"
    if 32 < code < 127:
        return f"unexpected character '{character}'"
    message = f"unexpected character U+{code:04X}"
    category = unicodedata.category(character)
    if category == "Pd" or code == 0x2212:
        return f"{message}, a typographic minus or dash; write '-'"
    if category in ("Pi", "Pf") or 0x2018 <= code <= 0x201F:
        return f"{message}, a typographic quote; write '\"'"
    if category == "Zs" or code == 0x200B:
        return f"{message}, a special space; write a plain one"
    plain = {0x3C0: "pi", 0x27E9: ">", 0x3009: ">", 0x232A: ">", 0xD7: "*"}.get(code)
    plain = plain or unicodedata.normalize("NFKC", character)
    if name := unicodedata.name(character, "").lower():
        message += f", {name}"
    return f"{message}; write '{plain}'" if plain.isascii() and name else message


def _comment_end(text: str, start: int) -> int | None:
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "/*" else -1
        if depth == 0:
            return mark.end()
    return None


def tokens(source: Source) -> Iterator[Token]:
    """Yield the tokens of a file, and then `end` for ever."""
    text, offset, line, line_start = source.text, 0, 1, 0
    while match := _TOKEN.match(text, offset):
        kind = str(match.lastgroup)
        start, offset = match.span(kind)
        word, at = match[kind], Position(source, line, start - line_start + 1)
        if kind == "word":
            yield Token(_KINDS.get(word, "name"), word, at)
        elif kind == "sign":
            yield Token(word, word, at)
        elif kind in ("blank", "comment"):
            if kind == "comment" and not (offset := _comment_end(text, start) or 0):
                raise at.error("this comment is not closed; comments nest")
            if breaks := text.count("\n", start, offset):
                line, line_start = line + breaks, text.rindex("\n", start, offset) + 1
        elif kind == "other":
            raise at.error(_describe(word))
        else:
            yield Token(kind, word, at)
