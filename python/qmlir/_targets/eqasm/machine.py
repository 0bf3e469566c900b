"""The registers, memory and labels of an eQASM program, and its integer routines.

A register has 32 bits. A narrower integer is kept with zeros above it. A wider
one is kept as a signed number, and the program stops with a fault when a result
does not fit. Products, quotients and shifts are loops, since standard eQASM
only adds.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator

ZERO, ONE, A, B, RESULT, COUNT, SPARE, SUM, SIGN, ADDRESS = (f"r{n}" for n in range(10))
"""`A` and `B` are the operands of a routine, which it may change, and `RESULT` its result."""

WORD = 4
MEMORY_BYTES = 1 << 22
STATUS, NUM_PRINTED = 0, WORD
"""The addresses of two words. The status is 0 after a good run and 1 after a fault."""
FAULT = "fault"

Home = str | int
"""Where a value is kept: a register, or an address."""


class Machine:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.end_of_memory = 2 * WORD
        self._labels = itertools.count(1)
        self._free: list[Home] = [f"r{n}" for n in reversed(range(10, 32))]
        self._free_words: list[Home] = []

    def do(self, name: str, *operands: object) -> None:
        self.lines.append(f"    {name} {', '.join(map(str, operands))}".rstrip())

    # Labels

    def label(self, stem: str) -> str:
        return f"{stem}_{next(self._labels)}"

    def mark(self, label: str) -> None:
        self.lines.append(f"{label}:")

    def jump(self, label: str) -> None:
        self.do("BR", "ALWAYS", label)

    def jump_if(self, a: str, condition: str, b: str, label: str) -> None:
        self.do("CMP", a, b)
        self.do("BR", condition, label)

    @contextlib.contextmanager
    def unless(self, a: str, condition: str, b: str) -> Iterator[None]:
        self.jump_if(a, condition, b, end := self.label("skip"))
        yield
        self.mark(end)

    @contextlib.contextmanager
    def counting_down(self) -> Iterator[None]:
        """Repeat as often as `COUNT` says, which goes down by one before each round."""
        self.mark(start := self.label("repeat"))
        with self.unless(COUNT, "LE", ZERO):
            self.do("SUB", COUNT, COUNT, ONE)
            yield
            self.jump(start)

    # Values

    def reserve(self, words: int) -> int:
        self.end_of_memory += WORD * words
        return self.end_of_memory - WORD * words

    def take(self) -> Home:
        pool = self._free or self._free_words
        return pool.pop() if pool else self.reserve(1)

    def release(self, home: Home) -> None:
        (self._free if isinstance(home, str) else self._free_words).append(home)

    def constant(self, register: str, number: int) -> str:
        """Return a register that holds `number`, which is `register` if none does yet."""
        number = (number + 2**31) % 2**32 - 2**31
        if number in (0, 1):
            return (ZERO, ONE)[number]
        if -(2**19) <= number < 2**19:
            self.do("LDI", register, number)
        else:
            self.do("LDI", register, number % 2**17)
            self.do("LDUI", register, number % 2**32 >> 17)
        return register

    def at(self, address: int) -> str:
        """Return a memory operand. An offset has 10 bits with its sign."""
        return f"{address}({ZERO})" if address < 512 else f"0({self.constant(ADDRESS, address)})"

    def read(self, home: Home, register: str) -> str:
        if isinstance(home, str):
            return home
        self.do("LW", register, self.at(home))
        return register

    def write(self, home: Home, register: str) -> None:
        if isinstance(home, int):
            self.do("SW", register, self.at(home))
        elif home != register:
            self.do("OR", home, register, ZERO)

    def truncate(self, register: str, width: int) -> None:
        if width < 32:
            self.do("AND", register, register, self.constant(SPARE, 2**width - 1))

    def extend_sign(self, register: str, width: int) -> None:
        if width < 32:
            top = self.constant(SPARE, 2 ** (width - 1))
            self.do("XOR", register, register, top)
            self.do("SUB", register, register, top)

    # Routines

    def add(self, name: str, into: str, a: str, b: str, is_checked: bool) -> None:
        """`name` is ADD or SUB. The result moves away from `a` as the sign of `b` says."""
        if not is_checked:
            return self.do(name, into, a, b)
        self.do(name, SUM, a, b)
        self.do("CMP", *((SUM, a) if name == "ADD" else (a, SUM)))
        self.do("FBR", "LT", SPARE)
        self.do("CMP", b, ZERO)
        self.do("FBR", "LT", ADDRESS)
        self.jump_if(SPARE, "NE", ADDRESS, FAULT)
        return self.write(into, SUM)

    def _shift_in(self, into: str, source: str) -> None:
        """Append the top bit of `source` to `into`, and drop it from `source`."""
        self.do("CMP", source, ZERO)
        self.do("FBR", "LT", SPARE)
        self.do("ADD", into, into, into)
        self.do("ADD", into, into, SPARE)
        self.do("ADD", source, source, source)

    def multiply(self, is_checked: bool) -> None:
        with self.unless(B, "GE", ZERO):
            self.add("SUB", A, ZERO, A, is_checked)
            self.do("SUB", B, ZERO, B)
        self.write(RESULT, ZERO)
        self.do("LDI", COUNT, 32)
        with self.counting_down():
            self.add("ADD", RESULT, RESULT, RESULT, is_checked)
            with self.unless(B, "GE", ZERO):
                self.add("ADD", RESULT, RESULT, A, is_checked)
            self.do("ADD", B, B, B)

    def divide(self, is_signed: bool, wants_remainder: bool, is_checked: bool) -> None:
        """The quotient grows in `A` as the dividend leaves it."""
        self.jump_if(B, "EQ", ZERO, FAULT)
        self.do("XOR", SIGN, A, ZERO if wants_remainder else B)
        for register in (A, B) if is_signed else ():
            with self.unless(register, "GE", ZERO):
                self.do("SUB", register, ZERO, register)
        self.write(RESULT, ZERO)
        self.do("LDI", COUNT, 32)
        with self.counting_down():
            self._shift_in(RESULT, A)
            with self.unless(RESULT, "LTU", B):
                self.do("SUB", RESULT, RESULT, B)
                self.do("ADD", A, A, ONE)
        if not wants_remainder:
            self.write(RESULT, A)
        if is_signed:
            if is_checked:
                with self.unless(SIGN, "LT", ZERO):
                    self.jump_if(RESULT, "LT", ZERO, FAULT)
            with self.unless(SIGN, "GE", ZERO):
                self.do("SUB", RESULT, ZERO, RESULT)

    def shift_left(self, width: int) -> None:
        """A shift by the width or more has no meaning, and must not fault: it may go unused."""
        self.write(RESULT, A)
        with self.unless(B, "GEU", self.constant(SPARE, width)):
            self.write(COUNT, B)
            with self.counting_down():
                self.add("ADD", RESULT, RESULT, RESULT, width > 32)

    def shift_right(self, is_signed: bool) -> None:
        self.write(RESULT, ZERO)
        if is_signed:
            with self.unless(A, "GE", ZERO):
                self.do("SUB", RESULT, ZERO, ONE)
        self.do("LDI", COUNT, 32)
        with self.unless(B, "GEU", COUNT):
            self.do("SUB", COUNT, COUNT, B)
            with self.counting_down():
                self._shift_in(RESULT, A)
