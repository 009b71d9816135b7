"""The entry of a Python actor's process. Being beside the package, it puts that on the path."""

import importlib.util
import json
import sys

# As in runtime/process/python/interpreter.ts.
EXIT_UNFIT_INTERPRETER = 72

if __name__ == "__main__":
    if sys.version_info[:2] < (3, 9) or importlib.util.find_spec("numpy") is None:
        sys.exit(EXIT_UNFIT_INTERPRETER)

    from shinar.child import serve

    serve(json.loads(sys.argv[1]))
