import doctest
import inspect

import pytest
from test_import import write_folder

import seal_assess

PUBLIC = {name: getattr(seal_assess, name) for name in seal_assess.__all__}
DOCUMENTED = [name for name, each in PUBLIC.items() if callable(each) and not name.endswith("Error")]
HEAVY = ("report", "mse", "sample", "Posterior", "check_laplace")


@pytest.mark.parametrize("name", [name for name in DOCUMENTED if inspect.isfunction(PUBLIC[name])])
def test_a_function_describes_each_argument_and_its_result(name):
    text = inspect.getdoc(PUBLIC[name])
    assert [each for each in inspect.signature(PUBLIC[name]).parameters if f"\n    {each}: " not in text] == []
    assert "\nReturns:\n" in text


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.heavy if name in HEAVY else ()) for name in DOCUMENTED]
)
def test_the_example_runs(name, tmp_path):
    seal_assess.init(tmp_path)
    write_folder(tmp_path / "harpwest", "rspamm")
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"seal_assess": seal_assess}, name, None, 0)
    assert test.examples
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0
