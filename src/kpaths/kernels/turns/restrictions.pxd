cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from kpaths.kernels.base cimport Array, Cost, Count, Id, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.checksum cimport mix
from kpaths.kernels.search.leg cimport Leg

# The longest run of a path's last edges that some restriction begins with, as a node of the trie.
ctypedef Index Prefix

cdef enum:
    EMPTY_PREFIX = 0


cdef struct TrieNode:
    Id edge
    Prefix parent
    Prefix suffix
    Cost turn_cost


# A restriction that is being added, with the positions of the edges that are left.
cdef struct Pending:
    Index row
    Prefix prefix
    Index start
    Index stop


cdef inline uint64_t filter_bits(Id edge) noexcept nogil:
    cdef uint64_t hash = mix(0, edge)
    return 1ULL << (hash >> 58) | 1ULL << (hash >> 52 & 63)


@cython.final
cdef class Restrictions:
    cdef Array[Id] edges, lengths
    cdef Array[Cost] costs
    cdef Array[TrieNode] trie
    cdef Array[Prefix] table
    cdef Array[uint64_t] may_start

    cdef int add_paths(self, Budget budget) except -1 nogil
    cdef Prefix add_prefix(self, Prefix parent, Id edge, Budget budget) except -1 nogil
    cdef Prefix extend(self, Prefix prefix, Id edge) noexcept nogil

    cdef inline Prefix after(self, Prefix prefix, Id edge) noexcept nogil:
        # The prefix once a further edge has been entered. Most edges start no restriction, which a
        # Bloom filter tells without a cache miss.
        cdef uint64_t bits = filter_bits(edge)
        if prefix == EMPTY_PREFIX and self.may_start[self.word_of(edge)] & bits != bits:
            return EMPTY_PREFIX
        return self.extend(prefix, edge)

    cdef inline Count word_of(self, Id edge) noexcept nogil:
        return mix(0, edge) & (self.may_start.size() - 1)

    cdef inline Count slot_of(self, Prefix parent, Id edge) noexcept nogil:
        cdef uint64_t mask = self.table.size() - 1
        cdef uint64_t slot = mix(mix(0, edge), parent) & mask
        while self.table[slot] != EMPTY_PREFIX and (
            self.trie[self.table[slot]].edge != edge
            or self.trie[self.table[slot]].parent != parent
        ):
            slot = (slot + 1) & mask
        return slot

    cdef inline bint forbids(self, Prefix prefix) noexcept nogil:
        return self.trie[prefix].turn_cost == INFINITY
