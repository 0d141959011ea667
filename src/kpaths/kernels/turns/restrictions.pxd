cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from kpaths.kernels.base cimport Array, Cost, Count, Id, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.checksum cimport mix
from kpaths.kernels.search.journey cimport Journey

# The longest end of the edges driven so far that is also the start of a restriction.
ctypedef Index Match

cdef enum:
    NO_MATCH = 0


cdef struct Prefix:
    Id edge
    Match parent
    Match suffix
    Cost toll


# A restriction that is being added, with the positions of the edges that are left.
cdef struct Pending:
    Index row
    Match match
    Index start
    Index stop


cdef inline uint64_t filter_bits(Id edge) noexcept nogil:
    cdef uint64_t hash = mix(0, edge)
    return 1ULL << (hash >> 58) | 1ULL << (hash >> 52 & 63)


@cython.final
cdef class Restrictions:
    cdef Array[Id] edges, lengths
    cdef Array[Cost] costs
    cdef Array[Prefix] prefixes
    cdef Array[Match] table
    cdef Array[uint64_t] may_start

    cdef int add_paths(self, Budget budget) except -1 nogil
    cdef Match add_prefix(self, Match parent, Id edge, Budget budget) except -1 nogil
    cdef Match extend(self, Match match, Id edge) noexcept nogil

    cdef inline Match after(self, Match match, Id edge) noexcept nogil:
        # The match once a further edge has been entered. Most edges start no restriction, which a
        # Bloom filter tells without a cache miss.
        cdef uint64_t bits = filter_bits(edge)
        if match == NO_MATCH and self.may_start[self.word_of(edge)] & bits != bits:
            return NO_MATCH
        return self.extend(match, edge)

    cdef inline Count word_of(self, Id edge) noexcept nogil:
        return mix(0, edge) & (self.may_start.size() - 1)

    cdef inline Count slot_of(self, Match parent, Id edge) noexcept nogil:
        cdef uint64_t mask = self.table.size() - 1
        cdef uint64_t slot = mix(mix(0, edge), parent) & mask
        while self.table[slot] != NO_MATCH and (
            self.prefixes[self.table[slot]].edge != edge
            or self.prefixes[self.table[slot]].parent != parent
        ):
            slot = (slot + 1) & mask
        return slot

    cdef inline bint forbids(self, Match match) noexcept nogil:
        return self.prefixes[match].toll == INFINITY
