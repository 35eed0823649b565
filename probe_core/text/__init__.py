"""What users write: SyGuS and hints, and the files that hold them."""
