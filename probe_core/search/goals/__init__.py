"""Working back from the outputs. All that is known of a domain here comes from its inverses."""
