"""The compiled algorithms: Python, with C types declared in the .pxd beside each module.

Kernels only compute. They number vertices and arcs from 0 and trust the numbers that they are
given, so they are private: the public API validates before it calls them. A distance of NaN
means "not reached", which leaves infinity free to be the cost of a path of last resort.
"""
