"""`python -m twinrun`."""

from twinrun.cli import main

main()
