"""Stratification and the perfect model."""
