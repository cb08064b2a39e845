"""Well-moded Prolog as FPL equations."""
