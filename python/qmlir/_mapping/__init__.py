"""Mapping a program onto a device."""
