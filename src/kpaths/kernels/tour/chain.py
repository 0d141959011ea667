"""Lin and Kernighan's chain of moves, for costs that may differ by direction."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Index
from cython.cimports.kpaths.kernels.tour.chain import Move, Slot
from cython.cimports.kpaths.kernels.tour.legs import Stop
from cython.cimports.kpaths.kernels.tour.weights import Weight

from kpaths.kernels.tour.cycle import Cycle

MOST_OPEN_MOVES = cython.declare(Index, 3)


class Chain:
    """Opens the cycle into a path, and rearranges that path's end for as long as there is a gain.

    A move either reverses the end of the path, which pays for its skew, or swaps the last two parts
    of it, which keeps every direction, as in Kanellakis and Papadimitriou's search. Most chains
    come to nothing, so the path is never written out: a position is followed through the moves.
    A `mirrored` chain sees the cycle and all its legs backwards.
    """

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle
        self.weights = cycle.weights
        self.moves = Array[Move]()
        self.touched, self.spare = Array[Stop](), Array[Stop](cycle.size)

    def improve(self, stop: Stop, mirrored: bool) -> bool:
        """Try to do without the leg from a stop. `touched` then has the stops with new legs."""
        self.mirrored = mirrored
        self.origin = self.cycle.wrap(self.cycle.position[stop] + (-1 if mirrored else 1))
        self.start, self.end = self.cycle.order[self.origin], stop
        self.gain = self.weight(self.end, self.start)
        self.is_closed = False
        self.moves.clear()
        self.touched.clear()
        while not self.is_closed:
            self.cycle.budget.spend(64)
            self.best_rating = 0
            self.offer_reversals()
            self.offer_swaps()
            is_too_long: cython.bint = self.moves.size() == MOST_OPEN_MOVES and not self.is_closed
            if is_too_long or not self.best_rating:
                return False
            self.make(self.best)
        self.commit()
        return True

    def offer_reversals(self) -> int:
        """Lead from a neighbour to the end, and from there backwards."""
        first = self.weights.first_neighbour(self.end, not self.mirrored)
        end = self.slot_of(self.end)
        for index in range(first, first + self.weights.width):
            near = self.weights.neighbours[index]
            if near.weight >= self.gain:
                break
            cut = self.slot_of(near.stop).position + 1
            if cut < end.position:
                loose = self.stop_at(cut)
                if self.were_adjacent(near.stop, loose):
                    gain = self.gain - near.weight + self.weight(near.stop, loose)
                    self.offer(cut, NONE, gain - (end.skew - self.slot_of(loose).skew), loose)
        return 0

    def offer_swaps(self) -> int:
        """Lead from the end to a neighbour, and from the stop before that into the loop so made."""
        first = self.weights.first_neighbour(self.end, self.mirrored)
        for index in range(first, first + self.weights.width):
            near = self.weights.neighbours[index]
            if near.weight >= self.gain:
                break
            cut = self.slot_of(near.stop).position
            if cut == 0:
                continue
            before = self.stop_at(cut - 1)
            if not self.were_adjacent(before, near.stop):
                continue
            gain = self.gain - near.weight + self.weight(before, near.stop)
            second = self.weights.first_neighbour(before, self.mirrored)
            for other in range(second, second + self.weights.width):
                far = self.weights.neighbours[other]
                if far.weight >= gain:
                    break
                middle = self.slot_of(far.stop).position
                if middle > cut:
                    loose = self.stop_at(middle - 1)
                    if self.were_adjacent(loose, far.stop):
                        freed = self.weight(loose, far.stop)
                        self.offer(cut, middle, gain - far.weight + freed, loose)
        return 0

    def offer(self, cut: Index, middle: Index, gain: Weight, end: Stop) -> int:
        """The best move closes the lightest cycle. If none gains that way, it gains most so far."""
        closed_gain = gain - self.weight(end, self.start)
        if closed_gain > 0 and not self.is_closed:
            self.is_closed, self.best_rating = True, 0
        rating = closed_gain if self.is_closed else gain
        if rating > self.best_rating:
            self.best_rating = rating
            self.best = Move(cut, middle, gain, end, 0, 0)
        return 0

    def make(self, move: Move) -> int:
        before, after = self.stop_at(move.cut - 1), self.stop_at(move.cut)
        if move.middle == NONE:
            move.early_shift = self.skew_across(before, self.end)
        else:
            entry = self.stop_at(move.middle)
            move.late_shift = self.skew_across(before, entry)
            move.early_shift = move.late_shift + self.skew_across(self.end, after)
            self.touched.append(entry)
            self.touched.append(after)
        self.touched.append(before)
        self.touched.append(self.end)
        self.moves.append(move)
        self.gain, self.end = move.gain, move.end
        return 0

    def skew_across(self, tail: Stop, head: Stop) -> Weight:
        """How far the head's skew shifts if it comes to follow the tail."""
        skew = self.weight(head, tail) - self.weight(tail, head)
        return self.slot_of(tail).skew + skew - self.slot_of(head).skew

    def commit(self) -> int:
        self.touched.append(self.start)
        self.touched.append(self.end)
        size = self.cycle.size
        step: Index = -1 if self.mirrored else 1
        for place in range(size):
            self.spare[place] = self.cycle.order[self.cycle.wrap(self.origin + step * place)]
        for index in range(self.moves.size()):
            move = self.moves[index]
            if move.middle == NONE:
                self.spare.reverse(move.cut)
            else:
                self.spare.reverse(move.middle)
                self.spare.reverse(move.cut)
                self.spare.reverse(move.cut + size - move.middle)
        if self.mirrored:
            self.spare.reverse(0)
        self.cycle.order.swap(self.spare)
        return self.cycle.measure()

    def slot_of(self, stop: Stop) -> Slot:
        size = self.cycle.size
        position = self.cycle.position[stop]
        skew = self.cycle.skew[position] - self.cycle.skew[self.origin]
        position -= self.origin
        if self.mirrored:
            position, skew = -position, -skew
        if position < 0:
            position += size
            skew += self.cycle.skew[size]
        for index in range(self.moves.size()):
            move = self.moves[index]
            if position < move.cut:
                continue
            if move.middle == NONE:
                position, skew = size - 1 + move.cut - position, skew + move.early_shift
            elif position < move.middle:
                position, skew = position + size - move.middle, skew + move.early_shift
            else:
                position, skew = position + move.cut - move.middle, skew + move.late_shift
        return Slot(position, skew)

    def stop_at(self, position: Index) -> Stop:
        size = self.cycle.size
        for index in range(self.moves.size() - 1, -1, -1):
            move = self.moves[index]
            if position < move.cut:
                continue
            if move.middle == NONE:
                position = size - 1 + move.cut - position
            else:
                position += move.middle - move.cut
                position -= size - move.cut if position >= size else 0
        position = self.origin - position if self.mirrored else self.origin + position
        return self.cycle.order[self.cycle.wrap(position)]
