"""Life data analysis for failure rates that fall, flatten and rise.

The public names are listed in `__init__.pyi`. Each loads on first use, to keep the import light.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
