"""The desktop bundle's entry point."""

from gmaoa_gui.cli.main import main

main()
