import sys

from schedule_p.cli import main

sys.exit(main())
