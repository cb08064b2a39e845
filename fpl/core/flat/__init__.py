"""A program as graphs and match trees: what the engines take."""
