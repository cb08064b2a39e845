"""From the flat core to optimised expressions."""
