"""Static checks: names, sorts, the seven conditions, sequentiality and coverage."""
