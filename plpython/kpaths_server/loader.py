"""Import the server's packages from the directory that this file lies in. It is run, not imported.

sys.path stays as it is, so no other PL/Python function is affected.
"""

import gc
import os
import sys
from importlib import import_module
from types import ModuleType

import plpy


def load() -> ModuleType:
    directory = os.path.dirname(os.path.dirname(__file__))
    for name in "kpaths", "kpaths_server":
        if name in sys.modules and not str(sys.modules[name].__file__).startswith(directory + "/"):
            version = os.path.basename(directory)
            message = f"this connection has loaded another version of kpaths than {version}"
            plpy.error(message, hint="Reconnect.", sqlstate="55000")
    sys.path.insert(0, directory)
    # Importing makes many objects and no garbage.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return import_module("kpaths_server.entry")
    finally:
        sys.path.remove(directory)
        if was_collecting:
            gc.enable()
