"""Several paths between two vertices: in order of cost, or as different as can be."""
