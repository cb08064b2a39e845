"""Sato and Tamaki's first order compiler: clauses with `all` and `exist` to plain Prolog."""

from fpl.prolog.first_order.compiler import Definite, compile_first_order
from fpl.prolog.first_order.formulas import has_quantifiers

__all__ = ["Definite", "compile_first_order", "has_quantifiers"]
