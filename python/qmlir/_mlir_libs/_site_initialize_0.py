"""Upstream's bindings import this module to learn the dialects of every context."""

from ._qmlir import register_dialects

__all__ = ["register_dialects"]
