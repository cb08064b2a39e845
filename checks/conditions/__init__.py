"""The seven conditions of Bellia, Degano and Levi, section 2."""
