import pytest

pytest.register_assert_rewrite("tests.database", "tests.index.support")
