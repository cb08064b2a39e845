"""What every stage shares: terms, sorts, equations, match trees, built-ins and diagnostics."""
