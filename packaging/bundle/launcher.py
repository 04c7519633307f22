"""The desktop bundle's entry point, which also stands in for Python in helper processes."""

import sys

from gmaoa_gui.cli.main import main
from gmaoa_gui.engine.processes import SERVE_ARGUMENT, serve

if sys.argv[1:] == [SERVE_ARGUMENT]:
    serve()
else:
    main()
