"""Sources of candidates: the points of the unit cube among which an acquisition function chooses."""
