"""Warnings about programs that are correct, but may not mean what their author did."""
