"""Learning across tasks: the sub-programs that recur in answers."""
