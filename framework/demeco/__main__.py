"""`python -m demeco`, for when the command is not on the PATH."""

from demeco.cli import main

if __name__ == "__main__":
    main()
