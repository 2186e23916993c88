import sys

from tabukit.cli import main

sys.exit(main())
