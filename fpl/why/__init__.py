"""The reasons for an answer: proofs, denials, and the equations that gave a value."""
