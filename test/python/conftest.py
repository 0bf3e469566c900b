import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpus():
    """The folder of public benchmark programs that QMLIR_CORPUS names."""
    folder = os.environ.get("QMLIR_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("QMLIR_CORPUS names no folder")
    return Path(folder)
