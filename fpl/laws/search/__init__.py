"""Looks for proofs, which the kernel then checks. Nothing here is trusted. Start at `prover`."""
