#!/usr/bin/env python
from carnaval.cli import main

if __name__ == "__main__":
    main()
