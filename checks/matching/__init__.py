"""From sorted equations to flat ones, and their match trees."""
