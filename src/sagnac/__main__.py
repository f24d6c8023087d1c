"""`python -m sagnac`."""

from sagnac.cli.main import main

main()
