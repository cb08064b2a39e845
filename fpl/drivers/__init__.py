"""The rest of the pipeline: what joins readers, checks and engines, which do not know each other."""
