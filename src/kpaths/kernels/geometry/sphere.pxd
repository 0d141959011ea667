from kpaths.kernels.geometry.space cimport Coordinate


cdef struct Vector:
    double x, y, z


# The directions at one position on the sphere.
cdef struct Horizon:
    Vector east, north, up


cdef Vector vector_of(Coordinate point) noexcept
cdef Horizon horizon_at(Coordinate point) noexcept
cdef Coordinate on_arc(Coordinate a, Coordinate b, double share) noexcept
cdef double share_at_longitude(Coordinate a, Coordinate b, double longitude) noexcept
cpdef double wrapped(double longitude, double centre) noexcept


cdef inline Vector seen_from(Horizon horizon, Vector vector) noexcept:
    """How far a vector leads east, north and up."""
    return Vector(dot(horizon.east, vector), dot(horizon.north, vector), dot(horizon.up, vector))


cdef inline double dot(Vector a, Vector b) noexcept:
    return a.x * b.x + a.y * b.y + a.z * b.z
