"""`python -m retrofit` is the `retrofit` command."""

from retrofit.cli import main

if __name__ == "__main__":
    main()
