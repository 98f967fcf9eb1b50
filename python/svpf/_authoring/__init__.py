"""Turns a model that is written in Python into a compiled one.

`tracing` runs its methods once on the `values` of `formulas`. `plan` finds the method that suits
it, by the `algebra` of those formulas. `emit` writes the C++, and `compiler` makes a module of it.
"""
