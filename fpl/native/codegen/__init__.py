"""From expressions to the text of C."""
