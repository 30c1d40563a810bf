"""`python -m explorer` is the `gnomon` command."""

from explorer.cli.main import main

main()
