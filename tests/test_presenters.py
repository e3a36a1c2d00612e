import pickle
import subprocess
import sys

import pandas
import pytest
from helpers import QUICK, ROOT, cli, config, fit_with, fitted, own_stock, posterior

import seal_assess
from seal_assess.notes import Note

BASELINE, NAME = ROOT / "tests/release_1/result.json", "westice_harp_2019"
RESULTS = {
    "fit": lambda: fitted(NAME),
    "advice": lambda: seal_assess.advise(fitted(NAME)),
    "sample": lambda: posterior(NAME),
    "sweep": lambda: seal_assess.sweep(config(NAME), models=["M01-M11-F[01]-A0", "M02-M11-F0-A0"]),
    "jitter": lambda: seal_assess.jitter(fitted(NAME), count=3),
    "retro": lambda: seal_assess.retrospective(fitted(NAME), peels=1),
    "profile": lambda: seal_assess.profile(fitted(NAME), points=3),
    "priors": lambda: seal_assess.prior_sensitivity(fitted(NAME)),
    "loo": lambda: seal_assess.leave_one_out(fitted(NAME)),
    "selftest": lambda: seal_assess.self_test(fitted(NAME), count=3),
    "hindcast": lambda: seal_assess.hindcast(fitted(NAME), surveys=1),
    "laplace": lambda: seal_assess.check_laplace(fitted(NAME)),
    "ensemble": lambda: seal_assess.ensemble(config(NAME, {"ensemble.members": {"one": {}}})),
    "overlay": lambda: seal_assess.overlay([fitted(NAME), BASELINE]),
    "compare": lambda: seal_assess.compare(BASELINE, BASELINE),
    "sensitivity": lambda: seal_assess.sensitivity(config(NAME)),
    "ages": lambda: seal_assess.explore_ages(config("simulated_ages")),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_the_frames_are_the_files_and_a_notebook_gets_a_table(kind):
    result = RESULTS[kind]()
    frames, paths = (
        result.to_frames(),
        [path for path in seal_assess.save(result, "out", plots=()) if path.suffix == ".csv"],
    )
    assert list(frames) == [path.stem for path in paths] != []
    for path in paths:
        frame, read = frames[path.stem], pandas.read_csv(path)
        assert (list(frame), len(frame)) == (list(read), len(read))
        numbers = list(frame.select_dtypes("number"))
        pandas.testing.assert_frame_equal(frame[numbers], read[numbers], check_dtype=False, rtol=1e-10)
    assert "<table>" in result._repr_html_() or kind == "compare"


def test_a_failed_fit_has_no_frames_and_says_so_in_a_notebook():
    fit = fit_with(NAME, {"fixed": {"N_init": 1e4, "M1": 0.5}})
    assert fit.to_frames() == {}
    assert "did not converge" in fit._repr_html_()
    assert "<table>" not in fit._repr_html_()


def test_a_name_stays_text_in_a_notebook(tmp_path):
    path = own_stock(tmp_path)
    (tmp_path / "stock/stock.yaml").write_text("name: <script>x</script>", encoding="utf-8")
    assert "&lt;script&gt;" in seal_assess.fit(seal_assess.load_config(path))._repr_html_()


def test_what_is_no_result_cannot_be_saved():
    with pytest.raises(seal_assess.InputError, match="A Config is not a result"):
        seal_assess.save(config(NAME), "out")


def test_a_note_is_text_with_a_level():
    note = fit_with(NAME, {"forecast.catch.adults": 1e5}).notes[-1]
    assert note.startswith("forecast.catch: The catch exceeds")
    assert (note.level, pickle.loads(pickle.dumps(note)).level, Note("x").level) == ("warning", "warning", "note")


def test_swapped_observations_outlive_a_later_change():
    base = config(NAME)
    surveys = base.data.pup_surveys
    swapped = base.with_observations(pup_surveys=surveys.where(surveys["year"] != 2018))
    assert len(swapped.with_changes({"priors.M0.sd": 0.1}).data.pup_surveys) == len(surveys) - 1
    assert swapped.fingerprint() != base.fingerprint()


def test_a_fit_waits_for_no_slow_library():
    cli("fit", QUICK, "--no-plots")  # Compiling the kernels would need more.
    script = (
        "import atexit, sys; from seal_assess.cli.main import main; atexit.register(lambda: print(*sys.modules));"
        f"sys.argv = ['', 'fit', {str(QUICK)!r}, '--no-plots', '--quiet']; main()"
    )
    imported = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, encoding="utf-8"
    ).stdout.split()
    assert "numba" in imported
    assert not {"pandas", "matplotlib", "scipy.linalg", "scipy.special", "jinja2"} & set(imported)
    assert not {"numba.np.linalg", "seal_assess.advice.advise", "seal_assess.inference.sampling"} & set(imported)
