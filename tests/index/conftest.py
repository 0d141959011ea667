import pytest

from tests.index.support import SQUARE


@pytest.fixture(params=[False, True], ids=["plain", "hierarchy"])
def hierarchy(request):
    return request.param


@pytest.fixture
def index(hierarchy):
    """Creates an index, of each kind in turn."""

    def create(db, relation):
        db("SELECT kp_create_index(%s, %s)", relation, hierarchy)

    return create


@pytest.fixture
def roads(db, index):
    """A database with the indexed view `roads` on the table `edges`, where 1 to 4 costs 2."""
    db.load(SQUARE)
    db("CREATE VIEW roads AS TABLE edges")
    index(db, "roads")
    return db
