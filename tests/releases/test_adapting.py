"""The adaptations change the release's tests, and nothing else."""

import pytest

from bench.harness import released
from kpaths_sql.scripts import extension_files
from tests.releases.old_tests import StaleAdaptation, deselection, lay_out, move_names, reword

TOURS = "tests/library/test_tours.py"


@pytest.fixture
def tree(tmp_path):
    lay_out(tmp_path / "kpaths")
    return tmp_path / "kpaths"


def test_every_earlier_version_is_stored_and_tested():
    upgrades = [name.split("--") for name in extension_files() if name.count("--") == 2]
    assert {old for _, old, _ in upgrades} == set(released.VERSIONS)


def test_names_move_once_and_only_in_the_old_tests(tmp_path):
    product, tree = tmp_path / "product", tmp_path / "tree"
    for folder in product, tree:
        folder.mkdir()
        (folder / "a.py").write_text(
            "kpaths.path.Path, kpaths.paths, kpaths.tree, kpaths.tree.Tree"
        )
    (tree / "src").symlink_to(product)
    moved = {"kpaths.path": "kpaths.tree", "kpaths.tree": "x", "kpaths.tree.Tree": "y"}
    move_names(tree, moved)
    assert (tree / "a.py").read_text() == "kpaths.tree.Path, kpaths.paths, x, y"
    assert (product / "a.py").read_text().startswith("kpaths.path.Path")


def test_words_are_replaced_and_tests_left_out(tree):
    reword(tree, {TOURS: {"no stop 1": "no place 1"}})
    assert "no place 1" in (tree / TOURS).read_text()
    test = f"{TOURS}::test_bad_input_is_named[<lambda>"
    assert deselection(tree, {test: "a reason"}) == [f"--deselect={test}"]


def test_an_entry_that_applies_to_nothing_is_refused(tree):
    for adapt, table in (
        (move_names, {"kpaths.nowhere": "kpaths.somewhere"}),
        (reword, {TOURS: {"never said": "said"}}),
        (deselection, {f"{TOURS}::test_nothing": "a reason"}),
    ):
        with pytest.raises(StaleAdaptation):
            adapt(tree, table)
