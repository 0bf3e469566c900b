"""The integer operations of `arith`, on the machine's registers `A` and `B`."""

from __future__ import annotations

from .machine import FAULT, ONE, RESULT, SPARE, ZERO, A, B, Machine

_BITWISE = {"andi": "AND", "ori": "OR", "xori": "XOR"}
_CONDITIONS = ("EQ", "NE", "LT", "LE", "GT", "GE", "LTU", "LEU", "GTU", "GEU")
"""In the order of the predicates of `arith.cmpi`."""
_EXTREMES = {"minsi": "LE", "maxsi": "GE", "minui": "LEU", "maxui": "GEU"}
_SIGNED = {"divsi", "remsi", "floordivsi", "ceildivsi", "minsi", "maxsi"}
_CASTS = {"extsi": True, "index_cast": True, "trunci": True, "extui": False, "index_castui": False}
"""Whether each is signed."""
OPERATIONS = {
    *_BITWISE, *_EXTREMES, *_SIGNED, *_CASTS,
    "addi", "subi", "muli", "divui", "remui", "shli", "shrsi", "shrui",
}  # fmt: skip


def _working_copy(m: Machine, register: str, value: str, signed_width: int = 32) -> str:
    m.write(register, value)
    m.extend_sign(register, signed_width)
    return register


def compare(m: Machine, predicate: int, a: str, b: str, width: int) -> str:
    """Set the flags, and return the one to read."""
    condition = _CONDITIONS[predicate]
    if condition in ("LT", "LE", "GT", "GE") and width < 32:
        a, b = _working_copy(m, A, a, width), _working_copy(m, B, b, width)
    # pyqcas takes GT for GE, and LT serves as well.
    if condition.startswith("GT"):
        a, b, condition = b, a, condition.replace("G", "L")
    m.do("CMP", a, b)
    return condition


def _cast(m: Machine, is_signed: bool, a: str, width: int, new_width: int) -> None:
    _working_copy(m, RESULT, a, width if is_signed else 32)
    if not is_signed and 32 <= width < new_width:
        m.jump_if(RESULT, "LT", ZERO, FAULT)


def _round_division(m: Machine, is_up: bool, width: int) -> None:
    """Move the dividend away from zero by the divisor less one, where truncation is wrong."""
    m.do("XOR", RESULT, A, B)
    with m.unless(A, "EQ", ZERO), m.unless(RESULT, "LT" if is_up else "GE", ZERO):
        m.do("SUB", RESULT, B, ONE)
        with m.unless(ZERO, "LT", B):
            m.do("ADD", RESULT, B, ONE)
        m.add("ADD" if is_up else "SUB", A, A, RESULT, is_checked=width >= 32)


def _run_routine(m: Machine, name: str, width: int) -> None:
    is_wide = width > 32
    if is_wide and name in ("divui", "remui", "shrui"):
        m.do("OR", SPARE, A, ZERO if name == "shrui" else B)
        m.jump_if(SPARE, "LT", ZERO, FAULT)
    if name == "muli":
        m.multiply(is_wide)
    elif name == "shli":
        m.shift_left(width)
    elif name in ("shrsi", "shrui"):
        m.shift_right(name == "shrsi")
    elif name in _EXTREMES:
        m.write(RESULT, A)
        with m.unless(A, _EXTREMES[name], B):
            m.write(RESULT, B)
    else:
        if name in ("floordivsi", "ceildivsi"):
            _round_division(m, name == "ceildivsi", width)
        m.divide(name in _SIGNED, name.startswith("rem"), is_wide)


def compute(m: Machine, name: str, inputs: list[str], width: int, new_width: int) -> None:
    """Leave the result of one of `OPERATIONS` in `RESULT`."""
    a, b = inputs[0], inputs[-1]
    if name in _BITWISE:
        return m.do(_BITWISE[name], RESULT, a, b)
    if name in _CASTS:
        _cast(m, _CASTS[name], a, width, new_width)
    elif name in ("addi", "subi"):
        m.add(name[:3].upper(), RESULT, a, b, is_checked=width > 32)
    else:
        _working_copy(m, A, a, width if name in _SIGNED or name == "shrsi" else 32)
        _working_copy(m, B, b, width if name in _SIGNED else 32)
        _run_routine(m, name, width)
    return m.truncate(RESULT, new_width)
