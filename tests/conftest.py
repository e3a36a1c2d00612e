import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As in the command line. With Python's own thresholds, the collector spends long on numba's and matplotlib's objects.
gc.set_threshold(200_000, 20, 100)
pytest.register_assert_rewrite("helpers", "promises")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """A file that our code opens without an encoding is an error, since Windows would use its own code page."""
    # Python reads the variable at its start, so it holds in the workers. What they start must not get it.
    if hasattr(config, "workerinput"):
        os.environ.pop("PYTHONWARNDEFAULTENCODING", None)
    elif config.getoption("numprocesses"):
        os.environ["PYTHONWARNDEFAULTENCODING"] = "1"
    ours = "|".join([r"seal_assess\..*", *(path.stem for path in Path(__file__).parent.glob("*.py"))])
    config.addinivalue_line("filterwarnings", "ignore::EncodingWarning")
    config.addinivalue_line("filterwarnings", f"error::EncodingWarning:({ours})$")


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def _shared_folder(tmp_path_factory, worker_id):
    own = tmp_path_factory.getbasetemp()
    os.environ["SEAL_ASSESS_TEST_FOLDER"] = str(own if worker_id == "master" else own.parent)
