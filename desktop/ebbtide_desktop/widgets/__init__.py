"""The parts that the pages share."""

import os

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"  # or pyqtgraph may pick another binding that happens to be installed
