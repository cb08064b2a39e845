"""Looks for proofs, which the kernel then checks. Nothing here is trusted.

`prover` plans the rounds and the lemmas. `induction` chooses a measure, and `splitting` proves the cases,
which `cases` and `rewriting` keep in normal form. `closing` settles what rewriting cannot. Lemmas come from
`generalising` and `guesses`, and `ledger` hands each proof to the kernel.
"""
