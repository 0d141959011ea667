// The kernels' one container. Unlike std::vector it can borrow a Python buffer (a query's bytes,
// a mapped file), and it grows by realloc, which remaps a large block where a copy would keep
// a cancel waiting.
#pragma once

#include <Python.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <utility>

template <class T>
class Array {
public:
    Array() = default;
    explicit Array(int64_t size) { resize(size); }
    Array(int64_t size, T value) : Array(size) { fill(value); }
    Array(Array&& other) noexcept { swap(other); }
    Array& operator=(Array&& other) noexcept { swap(other); return *this; }
    ~Array() { if (lender_) Py_DECREF(lender_); else std::free(items_); }

    T& operator[](int64_t index) {
#ifdef KPATHS_CHECK_BOUNDS
        if (index < 0 || index >= size_) {
            std::fprintf(stderr, "kpaths: index %lld is out of bounds\n", (long long)index);
            std::abort();
        }
#endif
        return items_[index];
    }

    int64_t size() const { return size_; }
    // Without the asm, GCC drops every call of a function that only prefetches.
    void prefetch(int64_t index) { __builtin_prefetch(items_ + index); asm volatile(""); }
    T& last() { return (*this)[size_ - 1]; }
    T pop() { T item = last(); size_--; return item; }
    void clear() { size_ = 0; }
    void fill(T value) { std::fill(items_, items_ + size_, value); }
    void reverse(int64_t start) { std::reverse(items_ + start, items_ + size_); }
    void sort(int64_t start, int64_t stop) { std::sort(items_ + start, items_ + stop); }
    int64_t bisect(int64_t start, int64_t stop, T value) {
        return std::lower_bound(items_ + start, items_ + stop, value) - items_;
    }
    void select(int64_t start, int64_t nth) {
        std::nth_element(items_ + start, items_ + nth, items_ + size_);
    }

    void append(T item) {
        if (size_ == capacity_) reserve(2 * size_ + 16);
        items_[size_++] = item;
    }

    // New items are not initialised.
    void resize(int64_t size) {
        if (size > capacity_) reserve(size);
        size_ = size;
    }

    void swap(Array& other) noexcept {
        std::swap(items_, other.items_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
        std::swap(lender_, other.lender_);
    }

    PyObject* to_bytes() { return PyBytes_FromStringAndSize((char*)items_, size_ * sizeof(T)); }

    // Become a view of a contiguous buffer, which must then be neither written nor resized.
    int borrow(PyObject* buffer) {
        Array view;
        Py_buffer memory;
        view.lender_ = PyMemoryView_FromObject(buffer);
        if (!view.lender_ || PyObject_GetBuffer(view.lender_, &memory, PyBUF_SIMPLE)) return -1;
        view.items_ = (T*)memory.buf;
        view.size_ = memory.len / sizeof(T);
        bool fits = !memory.len || !(memory.len % sizeof(T) || (uintptr_t)memory.buf % alignof(T));
        PyBuffer_Release(&memory);
        if (!fits) {
            PyErr_SetString(PyExc_ValueError, "a buffer is misaligned or ends inside an item");
            return -1;
        }
        swap(view);
        return 0;
    }

private:
    void reserve(int64_t capacity) {
        void* items = std::realloc(items_, capacity * sizeof(T));
        if (!items) throw std::bad_alloc();
        items_ = (T*)items;
        capacity_ = capacity;
#ifdef MADV_HUGEPAGE
        // Searches jump about in large arrays, and miss the TLB far less on huge pages.
        uintptr_t slack = (uintptr_t)items % 4096, bytes = capacity * sizeof(T);
        if (bytes >= 2 << 20) madvise((char*)items - slack, bytes + slack, MADV_HUGEPAGE);
#endif
    }

    T* items_ = nullptr;
    int64_t size_ = 0;
    int64_t capacity_ = 0;
    PyObject* lender_ = nullptr;
};
