// A view of a symmetric matrix that is stored as the lower half of a column-major one.
#pragma once

#include <memory>
#include <new>

namespace undula {

struct Symmetric {
    double* data;
    int stride;

    double& lower(int row, int column) const { return data[long(column) * stride + row]; }
    double& operator()(int i, int j) const { return i < j ? lower(j, i) : lower(i, j); }
};

// Memory that starts on a cache line, and is not cleared.
class Buffer {
public:
    explicit Buffer(size_t count) : memory(new double[count + 8]) {}
    double* data() const { return reinterpret_cast<double*>((reinterpret_cast<uintptr_t>(memory.get()) + 63) / 64 * 64); }

private:
    std::unique_ptr<double[]> memory;
};

}  // namespace undula
