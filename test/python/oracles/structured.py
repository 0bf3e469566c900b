"""Random hybrid programs that are full of what the passes on structure look for.

Each shape is also written a little wrong, with a gate, a condition or an index that forbids
the rewrite. `%last` is -1 when the loops up to `%n` are empty, so a gate on that index
must not leave them unguarded.
"""

import itertools
import math
import random
from typing import NamedTuple

PRELUDE = """
q.circuit private @mix(%t: f64, %a: !q.qubit, %b: !q.qubit) attributes {q.adjoint = @unmix} {
  q.ry(%t) %a
  q.cx %a, %b
  q.gphase(0.25)
  q.return
}
q.circuit private @unmix(%t: f64, %a: !q.qubit, %b: !q.qubit) {
  %u = arith.negf %t : f64
  q.gphase(-0.25)
  q.cx %a, %b
  q.ry(%u) %a
  q.return
}
q.circuit private @at(%r: !q.reg<3>, %k: index) attributes {no_inline} {
  %a = q.index %r[%k] : !q.reg<3>
  q.sx %a
  q.return
}
q.circuit @main(%r: !q.reg<3>, %a: !q.qubit, %b: !q.qubit, %i: index, %j: index, %n: index,
                %theta: f64, %flag: i1) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %true = arith.constant true
  %last = arith.subi %n, %c1 : index
  %minus = arith.negf %theta : f64
"""
SELF_INVERSE = {"h": 1, "x": 1, "y": 1, "cx": 2, "cz": 2, "swap": 2, "ccx": 3}
INVERSES = {"t": "tdg", "tdg": "t", "s": "sdg", "sx": "sxdg"}
ROTATIONS = {"rz": 1, "rx": 1, "p": 1, "cp": 2, "crz": 2, "cry": 2, "rzz": 2}


def structured_arguments(seed):
    """Return two sets of arguments, of which one has `%n` zero and the other `%i` as `%j`."""
    rng = random.Random(seed)
    i, flag = rng.randrange(3), rng.randrange(2)
    qubits = [[0, 1, 2], 3, 4]
    return [
        [*qubits, i, (i + 1 + seed % 2) % 3, 0, 0.7, flag],
        [*qubits, i, i, rng.randint(1, 3), -1.1, 1 - flag],
    ]


class Unit(NamedTuple):
    """Two functions that write a gate and its inverse, each with its own operands."""

    write: object
    undo: object


class StructureGenerator:
    def __init__(self, seed, modifiers):
        self.rng = random.Random(seed)
        self.modifiers = modifiers
        self.lines = []
        self.numbers = itertools.count()
        self.indices = ["%i", "%j"]
        self.measures = self.rng.random() < 0.3

    def value(self, text):
        name = f"%v{next(self.numbers)}"
        self.lines.append(f"{name} = {text}")
        return name

    def slots(self, count):
        """Return distinct qubits: names, and indices of %r."""
        pool = ["0", "1", "2"] if self.rng.random() < 0.7 else [self.rng.choice(self.indices)]
        return self.rng.sample(["%a", "%b", *pool], count)

    def qubits(self, slots):
        return ", ".join(
            slot if slot in ("%a", "%b") else self.value(f"q.index %r[{slot}] : !q.reg<3>")
            for slot in slots
        )

    def gate(self, name, slots):
        self.lines.append(f"q.{name} {self.qubits(slots)}")

    def angle(self):
        """Return an angle and its negation."""
        match self.rng.randrange(5):
            case 0:
                return "%theta", "%minus"
            case 1:
                whole = self.value(f"arith.index_cast {self.indices[-1]} : index to i64")
                angle = self.value(f"arith.sitofp {whole} : i64 to f64")
                return angle, self.value(f"arith.negf {angle} : f64")
        angle = self.rng.choice([0.3, 1.7, math.pi, math.pi / 2, 2 * math.pi])
        return repr(angle), repr(-angle)

    def condition(self):
        if self.measures and self.rng.random() < 0.4:
            return self.value(f"q.measure {self.qubits(self.slots(1))}")
        right = self.rng.choice(["%c1", "%i"])
        return self.rng.choice([
            "%flag",
            self.value("arith.xori %flag, %true : i1"),
            self.value(f"arith.cmpi ult, {self.indices[-1]}, {right} : index"),
        ])  # fmt: skip

    def nest(self, header, *writers):
        self.lines.append(header + " {")
        for write in writers:
            write()
        self.lines.append("}")

    # Units

    def rotation(self):
        """Return a function that writes one rotation, by any angle."""
        name = self.rng.choice(list(ROTATIONS))
        if not self.modifiers or ROTATIONS[name] > 1 or self.rng.random() < 0.6:
            slots = self.slots(ROTATIONS[name])
            return lambda angle: self.gate(f"{name}({angle})", slots)
        slots, states = self.slots(3), self.rng.choices([0, 1, 1], k=2)

        def write(angle):
            gate = self.value(f'q.gate "{name}"({angle}) : !q.gate<1>')
            if self.rng.random() < 0.2:
                gate = self.value(f"q.adj {gate} : !q.gate<1>")
            gate = self.value(f"q.ctrl {states} {gate} : !q.gate<1> -> !q.gate<3>")
            order = slots if self.rng.random() < 0.7 else self.rng.sample(slots, 3)
            self.lines.append(f"q.apply {gate}({self.qubits(order)}) : !q.gate<3>")

        return write

    def linked_calls(self):
        slots = self.slots(2)

        def call(name):
            angle = "%theta" if self.rng.random() < 0.9 else "%minus"
            operands = f"{angle}, {self.qubits(slots)}"
            self.lines.append(f"q.call @{name}({operands}) : (f64, !q.qubit, !q.qubit) -> ()")

        return Unit(lambda: call("mix"), lambda: call("unmix"))

    def call_and_adjoint(self):
        index, kind = self.rng.choice(self.indices), "!q.gate<(!q.reg<3>)>"

        def undo():
            gate = self.value(f"q.circuit_gate @at({index}) : (index) -> {kind}")
            self.lines.append(f"q.apply {self.value(f'q.adj {gate} : {kind}')}(%r) : {kind}")

        call = f"q.call @at(%r, {index}) : (!q.reg<3>, index) -> ()"
        return Unit(lambda: self.lines.append(call), undo)

    def unit(self):
        match self.rng.randrange(9):
            case 0 | 1:
                name, slots = self.rng.choice(list(INVERSES)), self.slots(1)
                return Unit(
                    lambda: self.gate(name, slots), lambda: self.gate(INVERSES[name], slots)
                )
            case 2:
                rotate, (angle, opposite) = self.rotation(), self.angle()
                return Unit(lambda: rotate(angle), lambda: rotate(opposite))
            case 3:
                return self.linked_calls()
            case 4 if self.modifiers:
                return self.call_and_adjoint()
            case 5:
                inner, condition = self.unit(), self.condition()

                def guarded(write):
                    other = self.rng.choice([condition] * 5 + ["%flag", "%true", None])
                    return lambda: self.nest(f"scf.if {other}", write) if other else write()

                return Unit(guarded(inner.write), guarded(inner.undo))
        name = self.rng.choice(list(SELF_INVERSE))
        slots = self.slots(SELF_INVERSE[name])
        other = slots if self.rng.random() < 0.8 else slots[::-1]
        return Unit(lambda: self.gate(name, slots), lambda: self.gate(name, other))

    # Statements

    def single(self, depth):
        if self.rng.random() < 0.85:
            return self.unit().write()
        qubit = self.qubits(self.slots(1))
        fences = ["q.reset", f"%v{next(self.numbers)} = q.measure"] if self.measures else []
        self.lines.append(f"{self.rng.choice(['q.barrier', *fences])} {qubit}")

    def conjugation(self, depth):
        unit = self.unit()
        unit.write()
        self.rng.choice([self.block, self.conjugation])(depth)
        unit.undo()

    def rotations(self, depth):
        rotate = self.rotation()
        rotate(self.angle()[0])
        self.block(depth)
        rotate(self.angle()[0])

    def guarded_rotation(self, depth):
        rotate = self.rotation()

        def write(guards):
            if not guards:
                return rotate(self.angle()[0])
            arms = self.rng.choice(["", " {} else"])
            self.nest(f"scf.if {self.condition()}{arms}", lambda: write(guards - 1))

        write(self.rng.randrange(3))

    def ends(self, depth):
        """One-qubit gates around an entangling one."""
        slots = self.slots(2)
        for name in [*self.rng.choices(["h", "t", "s", "sx"], k=2), "cy"]:
            self.gate(name, slots if name == "cy" else slots[1:])
        for name in self.rng.choices(["h", "t", "rx(0.4)", "sx"], k=2):
            self.gate(name, slots[1:])

    def loop(self, depth, write=None):
        shapes = [self.conjugation] * 3 + [self.rotations, self.guarded_rotation] * 2
        shape = write or self.rng.choice([*shapes, self.ends, self.single, self.block])
        variable = f"%v{next(self.numbers)}"
        kind = self.rng.randrange(8)
        saved = list(self.indices)
        self.indices += [variable, "%last"] if kind < 3 else [variable]

        def body():
            shape(max(depth - 1, 0))

        if kind < 6:
            lower = self.rng.choice(["%c0", "%c0", "%i"])
            upper = "%n" if kind < 3 else self.rng.choice(["%c3", "%c3", "%c2", "%j"])
            step = self.rng.choice(["%c1", "%c1", "%c1", "%c2"])
            self.nest(f"scf.for {variable} = {lower} to {upper} step {step}", body)
        elif kind == 6:
            self.nest(f"affine.for {variable} = 0 to {self.rng.choice(['3', '%n'])}", body)
        else:
            self.value(f"scf.while ({variable} = %c0) : (index) -> index {{")
            self.rng.choice([body, lambda: None])()
            more = self.value(f"arith.cmpi ult, {variable}, %j : index")
            self.lines += [f"scf.condition({more}) {variable} : index", "} do {"]
            self.lines.append(f"^bb0({variable}: index):")
            body()
            after = self.value(f"arith.addi {variable}, %c1 : index")
            self.lines += [f"scf.yield {after} : index", "}"]
        self.indices = saved

    def branch(self, depth):
        first, last = self.unit(), self.unit()

        def arm():
            for write in (first.write, lambda: self.block(depth - 1), last.write):
                if self.rng.random() < 0.3:
                    self.single(0)
                write()

        if self.rng.random() < 0.2:
            self.nest("scf.index_switch %i case 1", arm, lambda: self.lines.append("scf.yield"))
            return self.nest("default", arm)
        self.nest(f"scf.if {self.condition()}", arm)
        self.nest("else", arm)

    def index_pair(self, depth):
        name, before = self.rng.choice([("h", []), ("x", []), ("s", []), ("cy", ["%a"])])
        for index in self.rng.sample([*self.indices, "1"], 2):
            self.gate(name, [*before, index])
            if self.rng.random() < 0.2:
                self.single(0)

    def parity(self, depth):
        """Phases on the parity of two qubits, around gates that may leave it alone."""
        pair = self.slots(2)

        def phase():
            flips = self.rng.choice([[], [], [("x", pair[1:])]])
            name = self.rng.choice(["t", "tdg", "s", "rz(0.3)", "p(1.1)"])
            for gate in [("cx", pair), *flips, (name, pair[1:]), *flips, ("cx", pair)]:
                self.gate(*gate)

        def middle(depth=0):
            for _ in range(self.rng.randint(1, 2)):
                self.rng.choice([
                    lambda: self.gate("swap", pair),
                    lambda: [self.gate("x", [slot]) for slot in pair],
                    lambda: self.gate("t", pair[:1]),
                    lambda: self.gate(self.rng.choice(["cx", "swap"]), self.slots(2)),
                    lambda: self.gate(self.rng.choice(["x", "h"]), self.slots(1)),
                ])()  # fmt: skip

        if self.measures and self.rng.random() < 0.5:
            self.gate("reset", pair[:1])
        phase()
        if self.rng.random() < 0.5:
            self.loop(0, middle)
        else:
            self.nest(f"scf.if {self.condition()}", middle)
        phase()

    def block(self, depth, length=None):
        shapes = [self.single] * 3
        if depth > 0:
            shapes += [self.loop] * 4 + [self.branch, self.parity, self.index_pair] * 2
            shapes += [self.conjugation, self.rotations] if length else []
        for _ in range(length or self.rng.randrange(3)):
            self.rng.choice(shapes)(depth)

    def ancillas(self):
        for _ in range(3):
            self.single(0)
            bit = self.value(f"q.measure {self.qubits(self.slots(1))}")
            if self.rng.random() < 0.4:
                self.single(0)

            def borrow(depth=0):
                ancilla = self.value("q.alloc : !q.qubit")
                for _ in range(2):
                    other = self.qubits(self.slots(1))
                    self.lines += [f"q.ch {other}, {ancilla}", f"q.cy {ancilla}, {other}"]
                self.lines.append(f"q.free {ancilla} : !q.qubit")

            match self.rng.randrange(5):
                case 0:
                    self.loop(0, lambda depth: [borrow(), self.block(0)])
                case 1:
                    self.nest(f"scf.if {bit} {{}} else", borrow)
                case 2:
                    self.nest(f"scf.if {self.rng.choice([bit, '%flag'])}", borrow)
                case _:
                    borrow()
                    borrow()

    def text(self):
        return PRELUDE + "\n".join(self.lines) + "\nq.return\n}\n"


def structured_program(seed, modifiers=True):
    generator = StructureGenerator(seed, modifiers)
    generator.block(depth=2, length=4)
    return generator.text()


def ancilla_program(seed):
    """Its ancillas are entangled when they are freed."""
    generator = StructureGenerator(seed, modifiers=False)
    generator.ancillas()
    return generator.text()
