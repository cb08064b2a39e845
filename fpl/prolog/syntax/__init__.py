"""Reading and printing Prolog."""
