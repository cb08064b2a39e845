"""Unfold/fold transformation of stratified programs (Seki, 1988)."""
