"""The bytes that a release wrote still load, and answer rightly. Only the public API is used."""

import math
import pickle
import zipfile
from functools import cache
from itertools import product

import pytest

import kpaths
from bench.harness import released
from kpaths import Point
from tests.releases import pickled

# 0.1.0 had no format for pickles.
VERSIONS = released.VERSIONS[1:]
VERTICES = -5, 1, 2, 3, 4, 2**40, "port", "isle", ("bridge", 1), "rock"
PLACES = 1, 4, Point(10, 0.5, "r"), Point(11, 0.25, "l"), Point(-17, 0.5, "l"), Point(13, 0.75)


@pytest.fixture(params=product(VERSIONS, pickled.PROTOCOLS), ids="{0[0]}-protocol-{0[1]}".format)
def stored(request):
    version, protocol = request.param
    with zipfile.ZipFile(released.ARCHIVES / f"{version}-pickles.zip") as archive:
        return pickle.loads(archive.read(f"protocol-{protocol}.pickle"))


def facts(value):
    """All that can be asked of a value, in a form that compares."""
    if isinstance(value, list):
        return list(map(facts, value))
    if isinstance(value, kpaths.Graph):
        vertices = list(value.vertices)
        arcs = [arc for vertex in vertices for arc in value.out_arcs(vertex)]
        keys = [value.edge_key(arc.edge) for arc in arcs]
        routes = [kpaths.shortest_path(value, a, b) for a, b in product(vertices, repeat=2)]
        return vertices, value.directed, value.has_hierarchy, arcs, keys, facts(routes)
    if isinstance(value, kpaths.Navigator):
        return facts([value.route(a, b) for a, b in product(PLACES, repeat=2)])
    if isinstance(value, kpaths.Path):
        return value.cost, value.extra_cost, value.vertices, value.edges, value.sidetracks
    if isinstance(value, kpaths.Tree):
        return value.distances, value.predecessors, [branch(value, v) for v in VERTICES]
    if isinstance(value, Exception):
        return type(value), value.args, str(value)
    return type(value), value


def branch(tree, vertex):
    try:
        return tree.distance(vertex), tree.predecessor(vertex), facts(tree.path_to(vertex))
    except kpaths.UnknownVertexError:
        return None


@cache
def facts_of_fresh_samples():
    return {name: facts(value) for name, value in pickled.samples().items()}


def test_each_stored_value_answers_as_a_fresh_one_and_can_be_stored_again(stored):
    for name, value in stored.items():
        assert facts(value) == facts_of_fresh_samples()[name], name
        assert facts(pickle.loads(pickle.dumps(value))) == facts(value), name


def test_stored_values_give_the_known_answers(stored):
    def cost(name, source, target):
        return kpaths.cost_matrix(stored[f"graph: {name}"], [source], [target])[0][0]

    assert (cost("rows, directed", 3, 1), cost("rows, undirected, hierarchy", 3, 1)) == (5.75, 2)
    assert cost("arcs, directed", "isle", "port") == math.inf
    assert cost("closed group, undirected", "isle", "port") == 45
    reopened = stored["graph: closed group, undirected, hierarchy"].with_group_weight("ferry", 25)
    assert (kpaths.shortest_path(reopened, "isle", "port").cost, reopened.has_hierarchy) == (
        25,
        True,
    )
    assert stored["graph: networkx, directed"].edge_key(1) == (1, 2, "b")
    assert stored["navigator, restrictions"].route(1, 4).edges == [14, 11]
    assert (str(stored["path"]), stored["path"].edges) == ("1-2-4 (3)", [10, 11])
    assert stored["walks"][1].sidetracks == [stored["sidetrack"]]
    assert stored["path between points"].vertices[-1] in {stored["point"]}
    assert stored["tree"].path_to(4) == stored["path"]
    assert (stored["tour"].stops, stored["span"].stop_cost) == ([0, 2, 1, 0], 0.5)
    assert (stored["arc"].group, stored["point"].side) == ("ferry", "l")
    with pytest.raises(kpaths.UnknownVertexError, match="reef"):
        raise stored["UnknownVertexError"]


def test_the_samples_have_every_exported_class():
    """So the next release stores a pickle of each."""
    exported = {getattr(kpaths, name) for name in kpaths.__all__}
    classes = {each for each in exported if isinstance(each, type)}
    assert classes - set(map(type, pickled.samples().values())) == set()


def test_each_option_of_a_navigator_shows_in_its_facts():
    navigators = [repr(v) for k, v in facts_of_fresh_samples().items() if k.startswith("navigator")]
    assert len(set(navigators)) == len(navigators) == 5
