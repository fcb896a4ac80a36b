// Sines, cosines and angles, the fill of a semiseparable matrix, and the block factorisation.
#include "kernels/pack.hpp"

namespace undula {
namespace {

#if defined(__AVX2__)
constexpr int tall = 3;  // packs in a tile whose sums just fit the registers
#elif defined(__aarch64__)
constexpr int tall = 2;
#else
constexpr int tall = 1;
#endif
constexpr int tile = lanes * lanes;

// A long motion's panels do not fit the cache, so tiles are asked for well before their turn.
template <int direction>
INLINE void fetch_ahead(const double* panel) {
    __builtin_prefetch(panel + direction * 32 * tile);
    __builtin_prefetch(panel + direction * 32 * tile + tile / 2);
}

constexpr struct InverseFactorials {
    constexpr InverseFactorials() {
        for (long long n = 0, factorial = 1; n < 18; factorial *= ++n) of[n] = 1 / double(factorial);
    }
    double of[18] = {};
} inverse_factorials;

void turn(const double* angles, int count, double* cosines, double* sines) {
    // Adding `shift` rounds to a whole number and leaves it in the low bits. π/2 is split so that products are exact.
    constexpr double shift = 0x1.8p52, quarter[] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
    for (int i = 0; i < count; i += lanes) {
        const auto at = [&](int lane) { return angles[i + lane < count ? i + lane : i]; };
        const Pack angle = {at(0), at(1), at(2), at(3)};
        const Pack shifted = angle * 0.63661977236758134 + shift, quarters = shifted - shift;
        const Pack x = angle - quarters * quarter[0] - quarters * quarter[1] - quarters * quarter[2];

        Pack cosine = {}, sine = {};  // Taylor's series, exact to rounding within π/4
#pragma GCC unroll 9
        for (int order = 16; order >= 0; order -= 2) {
            cosine = inverse_factorials.of[order] - x * x * cosine;
            sine = inverse_factorials.of[order + 1] - x * x * sine;
        }
        sine *= x;
        const Mask quadrant = (Mask)shifted, odd = -(quadrant & 1);
        PACK(cosines + i) = (Pack)((Mask)SELECT(odd, sine, cosine) ^ (((quadrant + 1) & 2) << 62));
        PACK(sines + i) = (Pack)((Mask)SELECT(odd, cosine, sine) ^ ((quadrant & 2) << 62));
    }
}

void headings(const double* points, int edges, double* angles) {
    for (Batch batch = {edges}; batch.remains(); ++batch) {
        const auto read = [&](const double* first) { return batch.gather<VecOf<Real>>((const Vec*)first); };
        const VecOf<Real> edge = read(points + 2) - read(points);
        const Real angle = angle_of(if_less(edge.y, 0, -edge.y, edge.y), edge.x + 1e-300);
        PACK(angles + batch.first) = if_less(edge.y, 0, -angle, angle).each;
    }
}

template <int rank>
void add_of_rank(double* matrix, int stride, int size, const double* order, Generators rows, Generators columns,
                 bool lower_only) {
    const int length = (size + lanes - 1) / lanes * lanes;
    for (int i = 0; i < size; i += lanes) {
        Pack lead[rank], trail[rank];
        for (int r = 0; r < rank; ++r)
            lead[r] = PACK(rows.lead + r * length + i), trail[r] = PACK(rows.trail + r * length + i);
        const Pack place = PACK(order + i);
        const int end = lower_only && i + lanes < size ? i + lanes : size;
        for (int j = 0; j < end; ++j) {
            Pack below = lead[0] * columns.trail[j], above = trail[0] * columns.lead[j];
            for (int r = 1; r < rank; ++r) {
                below += lead[r] * columns.trail[r * length + j];
                above += trail[r] * columns.lead[r * length + j];
            }
            PACK(matrix + long(j) * stride + i) += SELECT(place >= order[j], below, above);
        }
    }
}

void add_semiseparable(double* matrix, int stride, int size, int rank, const double* order, Generators rows,
                       Generators columns, bool lower_only) {
    (rank == 4 ? add_of_rank<4> : add_of_rank<6>)(matrix, stride, size, order, rows, columns, lower_only);
}

// target -= factors · weights, for `packs` packs of rows and `lanes` columns.
template <int packs>
INLINE void subtract_product(double* target, const double* factors, long stride, const double* weights, int depth) {
    Pack sums[packs][lanes];
    for (int c = 0; c < lanes; ++c)
        for (int r = 0; r < packs; ++r) sums[r][c] = PACK(target + c * stride + r * lanes);
    for (int k = 0; k < depth; ++k, factors += stride, weights += lanes)
        for (int c = 0; c < lanes; ++c)
            for (int r = 0; r < packs; ++r) sums[r][c] -= PACK(factors + r * lanes) * weights[c];
    for (int c = 0; c < lanes; ++c)
        for (int r = 0; r < packs; ++r) PACK(target + c * stride + r * lanes) = sums[r][c];
}

// Factors `lanes` columns that are up to date. Their diagonal tile keeps the pivots' reciprocals.
INLINE int factor_columns(double* corner, long stride, int rows, double* diagonal, double* panel) {
    double a[lanes][lanes], inverse[lanes];
    int negatives = 0;
    for (int c = 0; c < lanes; ++c)
        for (int r = 0; r < lanes; ++r) a[c][r] = r < c ? 0 : corner[c * stride + r];
#pragma GCC unroll 4
    for (int c = 0; c < lanes; ++c) {
        const double pivot = diagonal[c] = a[c][c], magnitude = pivot < 0 ? -pivot : pivot;
        if (!(magnitude > 1e-200 && magnitude < 1e200)) return -1;
        negatives += pivot < 0;
        a[c][c] = inverse[c] = 1 / pivot;
        for (int later = c + 1; later < lanes; ++later)
            for (int r = later; r < lanes; ++r) a[later][r] -= a[c][r] * a[c][later] * inverse[c];
        for (int r = c + 1; r < lanes; ++r) a[c][r] *= inverse[c];
    }
    for (int c = 0; c < lanes; ++c)
        for (int r = 0; r < lanes; ++r) panel[c * lanes + r] = a[c][r];

    for (int i = lanes; i < rows; i += lanes) {
        Pack column[lanes];
        fetch_ahead<1>(panel + i * lanes);
#pragma GCC unroll 4
        for (int c = 0; c < lanes; ++c) {
            column[c] = PACK(corner + c * stride + i);
            for (int earlier = 0; earlier < c; ++earlier) column[c] -= column[earlier] * a[earlier][c];
            PACK(panel + i * lanes + c * lanes) = PACK(corner + c * stride + i) = column[c] * inverse[c];
        }
    }
    return negatives;
}

int eliminate(double* matrix, int stride, int size, int pivots, double* panel, double* work) {
    double *diagonal = work, *weights = work + pivots;
    int negatives = 0;
    for (int j = 0; j < size; j += lanes) {
        double* columns = matrix + long(j) * stride;
        const int depth = j < pivots ? j : pivots;
        for (int k = 0; k < depth; ++k) PACK(weights + k * lanes) = PACK(matrix + long(k) * stride + j) * diagonal[k];
        int i = j;
        for (; i + tall * lanes <= size; i += tall * lanes)
            subtract_product<tall>(columns + i, matrix + i, stride, weights, depth);
        if (size - i == 2 * lanes) subtract_product<2>(columns + i, matrix + i, stride, weights, depth);
        if (size - i == lanes) subtract_product<1>(columns + i, matrix + i, stride, weights, depth);
        if (j >= pivots) continue;

        const int found = factor_columns(columns + j, stride, size - j, diagonal + j, panel);
        if (found < 0) return -1;
        negatives += found;
        panel += (size - j) * lanes;
    }
    return negatives;
}

void advance(double* matrix, int stride, int size, int block) {
    for (int j = 0; j < block; ++j) {
        double *to = matrix + long(j) * stride, *from = to + long(block) * stride;
        for (int i = 0; i < block; i += lanes) {
            if (i + lanes > j) PACK(to + i) = PACK(from + block + i), PACK(from + block + i) = Pack{};
            PACK(to + block + i) = Pack{};
        }
        for (int i = 2 * block; i < size; i += lanes) PACK(to + i) = PACK(from + i), PACK(from + i) = Pack{};
    }
}

void forward(const double* panel, int size, int pivots, int split, double* near, double* far) {
    for (int j = 0; j < pivots; j += lanes) {
        double y[lanes];
#pragma GCC unroll 4
        for (int c = 0; c < lanes; ++c) {
            y[c] = near[j + c];
            for (int earlier = 0; earlier < c; ++earlier) y[c] -= panel[earlier * lanes + c] * y[earlier];
        }
        for (int c = 0; c < lanes; ++c) near[j + c] = y[c] * panel[c * lanes + c];
        panel += tile;
        for (int i = j + lanes; i < size; i += lanes, panel += tile) {
            fetch_ahead<1>(panel);
            PACK(i < split ? near + i : far + i - split) -=
                (PACK(panel) * y[0] + PACK(panel + 4) * y[1]) + (PACK(panel + 8) * y[2] + PACK(panel + 12) * y[3]);
        }
    }
}

void backward(const double* panel, int size, int pivots, int split, double* near, const double* far) {
    for (int j = 0; j < pivots; j += lanes) panel += (size - j) * lanes;
    for (int j = pivots - lanes; j >= 0; j -= lanes) {
        Pack sums[lanes] = {};
        for (int i = size - lanes; i > j; i -= lanes) {
            fetch_ahead<-1>(panel -= tile);
            const Pack x = PACK(i < split ? near + i : far + i - split);
            for (int c = 0; c < lanes; ++c) sums[c] += PACK(panel + c * lanes) * x;
        }
        panel -= tile;
        double x[lanes];
#pragma GCC unroll 4
        for (int c = lanes - 1; c >= 0; --c) {
            x[c] = near[j + c] - ((sums[c][0] + sums[c][1]) + (sums[c][2] + sums[c][3]));
            for (int later = lanes - 1; later > c; --later) x[c] -= panel[c * lanes + later] * x[later];
        }
        PACK(near + j) = Pack{x[0], x[1], x[2], x[3]};
    }
}

}  // namespace

#define QUOTED(name) #name
#define NAME(name) QUOTED(name)

const Kernels& UNDULA_KERNELS::table() {
    static constexpr Kernels all = {NAME(UNDULA_KERNELS),
                                    drag,
                                    differentiate_drag,
                                    spatial_drag,
                                    differentiate_spatial_drag,
                                    tensor_drag,
                                    differentiate_tensor_drag,
                                    orient,
                                    bend,
                                    differentiate_bend,
                                    turn,
                                    headings,
                                    add_semiseparable,
                                    multiply,
                                    add_block,
                                    add_square,
                                    add_congruent,
                                    eliminate,
                                    advance,
                                    forward,
                                    backward};
    return all;
}

}  // namespace undula
