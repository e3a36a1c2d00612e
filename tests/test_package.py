import ast
import re

import click
from helpers import ROOT, commands

import seal_assess
from seal_assess.cli.main import program


def test_no_list_or_text_is_multiplied_by_a_truth_value():
    for path in (ROOT / "seal_assess").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
                text = isinstance(node.left, ast.JoinedStr) or isinstance(getattr(node.left, "value", None), str)
                truth = isinstance(node.right, ast.Compare | ast.BoolOp) or ast.unparse(node.right).startswith(
                    ("bool(", "not ")
                )
                assert not text, f"{path}:{node.lineno}"
                assert not (isinstance(node.left, ast.List) and truth), f"{path}:{node.lineno}"


def test_each_public_name_is_there_and_in_the_manual():
    page = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    for name in seal_assess.__all__:
        assert getattr(seal_assess, name)
        assert re.search(f"`{name}[`(]", page), name


def options_of(group):
    yield from (command.name for command in commands(group))
    for command in (group, *commands(group)):
        yield from (parameter.opts[0] for parameter in command.params if isinstance(parameter, click.Option))


def test_each_command_flag_and_config_key_is_in_the_manual():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").rglob("*.md"))
    keys = [key for section in seal_assess.config_schema()["$defs"].values() for key in section["properties"]]
    assert [name for name in {*options_of(program), *keys} if not re.search(rf"[`. {{]{name}\b", manual)] == []
