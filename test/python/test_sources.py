"""Encodings, includes and the choice of reader."""

import codecs

import pytest
from oracles.circuits import HEADER

import qmlir

QASM = HEADER + "qreg q[2]; // caf\u00e9\nh q[0];\ncx q[0],q[1];\n"
MLIR = "// caf\u00e9\nq.circuit @main(%a: !q.qubit) {\n  q.h %a\n  q.return\n}\n"
SAVED_AS = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 bare": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs, no last newline": lambda text: text.replace(" ", "\t").rstrip().encode(),
}


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize(
    ("name", "text"), [("A B.QASM", QASM), ("a.mlir", MLIR), ("a.txt", QASM), ("a", MLIR)]
)
def test_files_as_people_save_them(name, text, way, tmp_path):
    (tmp_path / name).write_bytes(SAVED_AS[way](text))
    assert qmlir.load(tmp_path / name).emit() == qmlir.loads(text).emit()


def test_an_error_shows_its_line_and_counts_characters():
    with pytest.raises(qmlir.InputError) as caught:
        qmlir.loads('q.circuit @"\u00e9\u00e9"() { q.h %b }')
    assert str(caught.value).splitlines()[1:] == [
        'q.circuit @"\u00e9\u00e9"() { q.h %b }',
        " " * 24 + "^",
    ]


def test_includes(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/outer.inc").write_text('include "inner.inc"; gate g a { f a; }')
    (tmp_path / "parts/inner.inc").write_bytes("gate f a { h a; }".encode("utf-16"))
    (tmp_path / "a.qasm").write_text(HEADER + 'include "parts/outer.inc"; qreg q[1]; g q;')
    assert qmlir.count(tmp_path / "a.qasm").by_gate == {"h": 1}


def test_an_error_in_an_include_names_that_file(tmp_path):
    (tmp_path / "b.inc").write_text("\nnonsense q;")
    (tmp_path / "a.qasm").write_text(HEADER + 'include "b.inc";')
    with pytest.raises(qmlir.InputError) as caught:
        qmlir.load(tmp_path / "a.qasm")
    error = caught.value
    assert (error.file, error.line, error.source_line) == (
        str(tmp_path / "b.inc"),
        2,
        "nonsense q;",
    )


def test_a_file_cannot_include_itself(tmp_path):
    (tmp_path / "a.qasm").write_text('include "./a.qasm";')
    with pytest.raises(qmlir.InputError, match="includes itself"):
        qmlir.load(tmp_path / "a.qasm")


@pytest.mark.parametrize("name", ["../shelf/b.inc", "link.inc"])
def test_other_folders_have_to_be_named(name, tmp_path):
    for folder in ("program", "shelf"):
        (tmp_path / folder).mkdir()
    (tmp_path / "shelf/b.inc").write_text("qreg q[3];")
    (tmp_path / "program/link.inc").symlink_to(tmp_path / "shelf/b.inc")
    source = tmp_path / "program/a.qasm"
    source.write_text(f'include "{name}";')
    with pytest.raises(qmlir.InputError, match="-I"):
        qmlir.load(source)
    assert qmlir.count(qmlir.load(source, include=[tmp_path / "shelf"])).qubits == 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"hello", "cannot tell the format"),
        (codecs.BOM_UTF16_LE + b"q", "not valid UTF-16"),
        (b"module attributes {a = " + b"[" * 100_000, "nested more than 256 deep"),
        (b"ML\xefR\x01", "error"),
    ],
    ids=range(4),
)
def test_unreadable_input(data, message):
    with pytest.raises(qmlir.InputError, match=message):
        qmlir.loads(data)
