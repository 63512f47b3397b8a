import sys

from neoweb.cli import main

sys.exit(main())
