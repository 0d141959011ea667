import sqlalchemy as sa
from geoalchemy2 import WKTElement

import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import Road


def test_kp_route_returns_geometry(session):
    route = kp.kp_route(Road, WKTElement("POINT(0 0)", 3067), sa.func.ST_Point(20, 1, 3067))
    row = session.execute(sa.select(route, route.c.geom.ST_Length().label("length"))).one()
    assert (row.agg_cost, row.edges, row.geom.srid, row.length) == (4.5, [1, 9], 3067, 20)
