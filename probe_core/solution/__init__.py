"""What comes back: results, learned weights and exported code."""
