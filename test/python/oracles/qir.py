"""Runs QIR on qirrunner, and holds its text to the rules of the two profiles."""

import re
import tempfile
from collections import Counter
from pathlib import Path

import pyqir
import qirrunner


def _key(outputs):
    """Arrays of bits come last first, with bit 0 rightmost."""
    before, arrays, after, missing = [], [], [], 0
    for kind, value in outputs:
        word = {"true": "1", "false": "0"}.get(value, value)
        if kind == "ARRAY":
            arrays.insert(0, "")
            missing = int(value)
        elif missing:
            arrays[0], missing = word + arrays[0], missing - 1
        elif kind != "TUPLE":
            (after if arrays else before).append(word.removesuffix(".0"))
    return " ".join(before + arrays + after)


def qirrunner_counts(program, shots, seed=1):
    """Run text or bitcode, and key the shots as `qmlir.run` does."""
    chunks = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / ("program.ll" if isinstance(program, str) else "program.bc")
        path.write_bytes(program.encode() if isinstance(program, str) else program)
        qirrunner.run(
            str(path), shots=shots, rng_seed=seed, output_fn=lambda x: chunks.append(str(x))
        )
    counts, outputs = Counter(), []
    for fields in (line.split("\t") for line in "".join(chunks).splitlines()):
        if fields[0] == "OUTPUT":
            outputs.append(fields[1:3])
        elif fields[0] == "END":
            counts[_key(outputs)] += 1
            outputs = []
    assert counts.total() == shots
    return dict(counts)


def assert_verifies(program):
    read = pyqir.Module.from_ir if isinstance(program, str) else pyqir.Module.from_bitcode
    module = read(pyqir.Context(), program)
    assert module.verify() is None
    assert sum(map(pyqir.is_entry_point, module.functions)) == 1


INTEGER = {"add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "and", "or", "xor"}
INTEGER |= {"shl", "lshr", "ashr", "icmp", "zext", "sext", "trunc"}
REAL = {"fadd", "fsub", "fmul", "fdiv", "fcmp", "fpext", "fptrunc"}
MEASURING = {"mz__body", "mresetz__body"}


def _flags(text):
    nodes = dict(re.findall(r"^!(\d+) = !\{(.*)\}$", text, re.M))
    flags = {}
    for number in re.findall(r"\d+", re.search(r"!llvm.module.flags = !\{(.*)\}", text)[1]):
        behaviour, name, value = re.fullmatch(r'i32 (\d), !"(\w+)", (.*)', nodes[number]).groups()
        flags[name] = int(behaviour), nodes[value[1:]] if value.startswith("!") else value
    return flags


def _blocks(body):
    blocks, name = {"entry": []}, "entry"
    for line in filter(None, (line.partition(";")[0].strip() for line in body.splitlines())):
        if line.endswith(":"):
            blocks[name := line[:-1]] = []
        else:
            blocks[name].append(re.sub(r"^%\S+ = ", "", line))
    return blocks


def _has_cycle(blocks, name="entry", path=(), done=None):
    done = set() if done is None else done
    if name in path or name in done:
        return name in path
    successors = re.findall(r"label %([\w.]+)", " ".join(blocks[name]))
    found = any(_has_cycle(blocks, other, (*path, name), done) for other in successors)
    done.add(name)
    return found


def _ids(line):
    return [int(n or 0) for n in re.findall(r"ptr (?:null|inttoptr \(i64 (\d+) to ptr\))", line)]


def _callee(line):
    found = re.match(r"call \w+ @__quantum__(?:qis|rt)__(\w+)\(", line)
    return found[1] if found else None


def assert_follows(text, profile):
    """`profile` is "base" or "adaptive"."""
    assert_verifies(text)
    groups = dict(re.findall(r"^attributes #(\d+) = \{ (.*) \}$", text, re.M))
    ((group, body),) = re.findall(r"^define i64 @\w+\(\) #(\d+) \{\n(.*?)^\}", text, re.M | re.S)
    assert text.count("\ndefine ") == 1
    attributes = dict(re.findall(r'"(\w+)"(?:="(.*?)")?', groups[group]))
    assert re.fullmatch(r'("\w+"(=".*?")? ?)+', groups[group])
    assert attributes["qir_profiles"] == f"{profile}_profile"
    assert {"entry_point", "output_labeling_schema"} <= attributes.keys()
    flags = _flags(text)
    assert flags.pop("qir_major_version") == (1, "i32 2")
    assert flags.pop("qir_minor_version") == (7, "i32 0")
    for name in ("dynamic_qubit_management", "dynamic_result_management"):
        assert flags.pop(name) == (1, "i1 false")

    blocks = _blocks(body)
    lines = [line for block in blocks.values() for line in block]
    assert lines[0] == "call void @__quantum__rt__initialize(ptr null)"
    labels = []
    for line in lines[1:]:
        name, ids = _callee(line), _ids(line)
        if name in MEASURING:
            declaration = re.search(rf"declare void @\w+{name}\(ptr, ptr writeonly\) #(\d+)", text)
            assert '"irreversible"' in groups[declaration[1]]
        if name in MEASURING or name in ("read_result", "result_record_output"):
            assert ids.pop() < int(attributes["required_num_results"])
        assert all(id < int(attributes["required_num_qubits"]) for id in ids)
        assert len(set(ids)) == len(ids)
        if name and name.endswith("_record_output"):
            symbol = re.escape(re.search(r"ptr (@\S+)\)$", line)[1])
            labels.append(re.search(rf'^{symbol} = .*constant .* c"(.*)\\00"', text, re.M)[1])
    assert len(set(labels)) == len(labels)
    for block in blocks.values():
        first = next((i for i, line in enumerate(block) if "_record_output" in line), None)
        if first is not None:
            assert all("_record_output" in line for line in block[first:-1])
            assert block[-1] == "ret i64 0"
    (_assert_base if profile == "base" else _assert_adaptive)(blocks, flags)


def _assert_base(blocks, flags):
    assert not flags
    start, gates, measurements, output = blocks.values()
    assert [block[-1] for block in (start, gates, measurements)] == [
        f"br label %{name}" for name in list(blocks)[1:]
    ]
    assert len(start) == 2 and output[-1] == "ret i64 0"
    irreversible = {*MEASURING, "reset__body"}
    assert all("__qis__" in line and _callee(line) not in irreversible for line in gates[:-1])
    assert all(_callee(line) in irreversible for line in measurements[:-1])
    measured = [_ids(line)[0] for line in measurements[:-1] if _callee(line) in MEASURING]
    assert len(set(measured)) == len(measured)
    allowed = {f"{kind}_record_output" for kind in ("result", "array", "tuple")}
    assert all(_callee(line) in allowed for line in output[:-1])
    assert not any("%" in line for block in blocks.values() for line in block[:-1])


def _assert_adaptive(blocks, flags):
    lines = [line for block in blocks.values() for line in block]
    for line in lines:
        opcode = line.split()[0]
        if opcode in INTEGER | REAL | {"phi", "select"}:
            assert not re.search(r"\bn[su]w\b", line)
            for type in re.findall(r"\b(i\d+|double|float)\b", line):
                behaviour, types = flags[f"{'int' if type[0] == 'i' else 'float'}_computations"]
                assert behaviour == 5 and f'!"{type}"' in types
        elif opcode == "switch":
            assert flags["multiple_target_branching"] == (1, "i1 true")
        else:
            assert opcode in ("call", "br", "ret", "]") or re.match(r"i\d+ -?\d+, label", line)
        assert opcode != "call" or "@llvm." not in line
    if sum(line.startswith("ret") for line in lines) > 1:
        assert flags["multiple_return_points"] == (1, "i1 true")
    if _has_cycle(blocks):
        assert flags["backwards_branching"] in [(1, f"i2 {value}") for value in (1, -2, -1)]
