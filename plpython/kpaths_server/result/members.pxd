from kpaths.kernels.graph.graph cimport Graph
from kpaths_server.result.table cimport Table
