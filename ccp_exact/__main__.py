"""`python -m ccp_exact`."""

from .cli.app import main

if __name__ == "__main__":
    main()
