"""From a problem to what comes back: results, with their doubts and learned weights."""
