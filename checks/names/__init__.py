"""What each name means: declarations, scopes and resolution."""
