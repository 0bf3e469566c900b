"""Runs clang-format and clang-tidy on the C++ code.

clang-tidy takes the build's own translation units. Most of them hold a whole
folder, so it parses MLIR's headers a few times instead of once for each file.
"""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = [ROOT / name for name in ("examples", "include", "lib", "python", "tools", "test")]
BUILD = ROOT / "build" / "wheel"
KEPT_FLAGS = ("-D", "-U", "-I", "-std", "-fno-exceptions", "-fno-rtti", "-fexceptions", "-frtti")


def tidy(entry: dict[str, str]) -> bool:
    """Check one unit, without the flags that only the build's compiler knows."""
    words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
    flags = [word for word in words if word.startswith((*KEPT_FLAGS, "-isystem"))]
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", entry["file"]]
    result = subprocess.run([*command, "--", *flags], capture_output=True, text=True)
    if result.returncode:
        print(result.stdout, result.stderr)
    return result.returncode == 0


def main() -> int:
    files = [path for folder in FOLDERS for kind in ("*.h", "*.cpp") for path in folder.rglob(kind)]
    is_formatted = subprocess.run(["clang-format", "--dry-run", "--Werror", *files]).returncode == 0
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    own = [e for e in entries if Path(e["file"]).resolve() in files or "/Unity/" in e["file"]]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(tidy, own))
    print(f"clang-tidy: {sum(results)} of {len(results)} units are clean")
    return 0 if is_formatted and results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
