"""Finds the measures by which functions are admitted, and shows where they are total. It is not trusted."""
