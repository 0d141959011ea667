import pytest
import sqlalchemy as sa
from sqlalchemy.orm import Session

from tests.clients.sqlalchemy.support import AWKWARD, Base, Road, url


@pytest.fixture
def session(db):
    """Parallel roads from 1 to 2 with awkward names, costing 1 to 5, and one on from 2 to 3."""
    db.extension("kpaths_postgis")
    engine = sa.create_engine(url(db, "psycopg"))
    Base.metadata.create_all(engine)
    with Session(engine) as session:
        for id, name in enumerate(AWKWARD, 1):
            line = f"SRID=3067;LINESTRING(0 0, 5 {id - 1}, 10 0)"
            session.add(Road(id=id, source=1, target=2, cost=id, name=name, geom=line))
        line = "SRID=3067;LINESTRING(10 0, 30 0)"
        session.add(Road(id=9, source=2, target=3, cost=7, name="last", geom=line))
        session.commit()
        yield session
    engine.dispose()
