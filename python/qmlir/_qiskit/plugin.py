"""The entry point for Qiskit, which imports it on every `transpile`, used or not."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import PassManager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class OptimizationStage(PassManagerStagePlugin):  # type: ignore[misc]
    """Runs qmlir at the level that `transpile` was given."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        from .transpiler import Optimize

        level = 2 if optimization_level is None else optimization_level
        return PassManager([Optimize(pass_manager_config, level)] if level else [])
