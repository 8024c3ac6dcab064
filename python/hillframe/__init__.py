"""Flight software for satellites in formation, and the bench that proves it.

The names in `__all__` are the public interface; the modules behind them are not. They are listed
in `__init__.pyi`, and imported on first use so that the command line starts quickly.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
