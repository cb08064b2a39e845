"""Proofs in files. Nothing here is trusted: whatever is read goes to the kernel."""
