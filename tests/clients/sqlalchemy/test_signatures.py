import inspect
import typing

import pytest

import kpaths.sqlalchemy as kp
from kpaths.sqlalchemy.call import SIGNATURES, python_name


@pytest.mark.parametrize("name", SIGNATURES)
def test_each_sql_function_is_here_with_all_of_its_arguments(name):
    function = getattr(kp, f"kp_{name}")
    *arguments, options = inspect.signature(function).parameters.values()
    (keywords,) = typing.get_args(options.annotation)
    declared = {argument.name for argument in arguments} | keywords.__optional_keys__
    assert declared == {"schema", *map(python_name, SIGNATURES[name].arguments)}
    assert function.__doc__
