"""`python -m probe_core` is the `probe` command."""

from probe_core.cli import main

if __name__ == "__main__":
    main()
