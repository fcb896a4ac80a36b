// Packs of numbers for vector instructions.
//
// Files that include this are compiled once for each instruction set. They call no inline function that other files
// use, or the linker could hand those this set's instructions. Templates on `Real` are safe, since it is private.
#pragma once

#include "kernels/kernels.hpp"

#define PACK(pointer) (*(Pack*)(pointer))
#define SELECT(mask, yes, no) ((Pack)(((Mask)(mask) & (Mask)(yes)) | (~(Mask)(mask) & (Mask)(no))))

namespace undula {
namespace {

typedef double Pack __attribute__((vector_size(8 * lanes), aligned(8), may_alias));
typedef long long Mask __attribute__((vector_size(8 * lanes)));

struct Real {
    typedef double Lanes __attribute__((vector_size(8 * lanes)));

    INLINE Real(double value = 0) : each{value, value, value, value} {}
    INLINE Real(Lanes values) : each(values) {}

    Lanes each;

    INLINE Real operator-() const { return -each; }
    INLINE friend Real operator+(Real a, Real b) { return a.each + b.each; }
    INLINE friend Real operator-(Real a, Real b) { return a.each - b.each; }
    INLINE friend Real operator*(Real a, Real b) { return a.each * b.each; }
    INLINE friend Real operator/(Real a, Real b) { return a.each / b.each; }
    INLINE double sum() const { return (each[0] + each[1]) + (each[2] + each[3]); }
};

INLINE Real if_less(Real a, Real b, Real yes, Real no) {
    return Real::Lanes(SELECT(a.each < b.each, yes.each, no.each));
}

INLINE Real square_root(Real x) {
    return Real::Lanes{__builtin_sqrt(x.each[0]), __builtin_sqrt(x.each[1]), __builtin_sqrt(x.each[2]),
                       __builtin_sqrt(x.each[3])};
}

// For a sine that is not negative. Taylor's series, from the nearest multiple of π/4.
INLINE Real angle_of(Real sine, Real cosine) {
    constexpr double eighth = 0.78539816339744831, tangent = 0.41421356237309505;  // of half that
    const Real level = if_less(cosine, 0, -cosine, cosine);
    const auto pick = [&](Real low, Real middle, Real high) __attribute__((always_inline)) {
        return if_less(sine, tangent * level, low, if_less(level, tangent * sine, high, middle));
    };
    const Real x = pick(sine, sine - level, -level) / pick(level, sine + level, sine), square = x * x;
    Real even, odd;
#pragma GCC unroll 11
    for (int order = 41; order > 0; order -= 4)
        even = 1.0 / order + square * square * even, odd = 1.0 / (order + 2) + square * square * odd;
    const Real angle = pick(0, eighth, 2 * eighth) + x * (even - square * odd);
    return if_less(cosine, 0, 4 * eighth - angle, angle);
}

// `lanes` of `count` records, from `first` on. Lanes past the last record repeat it.
struct Batch {
    int count, first = 0;

    INLINE bool remains() const { return first < count; }
    INLINE void operator++() { first += lanes; }
    INLINE int size() const { return count - first < lanes ? count - first : lanes; }
    // 1 in the lanes that have a record of their own, and 0 in the others.
    INLINE Real present() const { return if_less(Real::Lanes{0, 1, 2, 3}, count - first, 1, 0); }

    // Both types hold the same numbers in the same order, and nothing else. `which` picks the records by number.
    template <class Packed, class Plain>
    INLINE Packed gather(const Plain* records, const int* which = nullptr) const {
        static_assert(sizeof(Packed) == lanes * sizeof(Plain));
        const double* from[lanes];
        UNROLLED for (int lane = 0; lane < lanes; ++lane) {
            const int i = first + lane < count ? first + lane : count - 1;
            from[lane] = (const double*)(records + (which ? which[i] : i));
        }
        Packed packed;
#pragma GCC unroll 32
        for (unsigned i = 0; i < sizeof(Plain) / sizeof(double); ++i)
            ((Pack*)&packed)[i] = Pack{from[0][i], from[1][i], from[2][i], from[3][i]};
        return packed;
    }
};

// Writes each of the first `used` lanes to the beginning of a record of its own.
template <class Packed, class Plain>
INLINE void scatter(const Packed& packed, Plain* records, int used = lanes) {
    constexpr int count = sizeof(Packed) / sizeof(Pack), whole = count / lanes * lanes;
    static_assert(sizeof(Packed) <= lanes * sizeof(Plain));
    const Pack* from = (const Pack*)&packed;
    for (int i = 0; i < whole; i += lanes) {
        UNROLLED for (int lane = 0; lane < lanes; ++lane) if (lane < used) PACK((double*)(records + lane) + i) =
            Pack{from[i][lane], from[i + 1][lane], from[i + 2][lane], from[i + 3][lane]};
    }
    for (int i = whole; i < count; ++i)
        for (int lane = 0; lane < used; ++lane) ((double*)(records + lane))[i] = from[i][lane];
}

}  // namespace

namespace UNDULA_KERNELS {
const Kernels& table();
#define DECLARE(name) std::remove_pointer_t<decltype(Kernels::name)> name
DECLARE(drag);
DECLARE(differentiate_drag);
DECLARE(spatial_drag);
DECLARE(differentiate_spatial_drag);
DECLARE(tensor_drag);
DECLARE(differentiate_tensor_drag);
DECLARE(orient);
DECLARE(bend);
DECLARE(differentiate_bend);
DECLARE(multiply);
DECLARE(add_block);
DECLARE(add_square);
DECLARE(add_congruent);
}  // namespace UNDULA_KERNELS

}  // namespace undula
