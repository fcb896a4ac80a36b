// Rotations as quaternions. A move δ turns a frame q about its own axes, to q·exp(δ).
#pragma once

#include "math/matrix.hpp"

namespace undula {

// Packs of numbers have their own of these.
INLINE double square_root(double x) { return std::sqrt(x); }
INLINE double angle_of(double sine, double cosine) { return std::atan2(sine, cosine); }
INLINE double if_less(double a, double b, double yes, double no) { return a < b ? yes : no; }

// A rotation vector of the angle θ, with the number that its derivatives need.
template <class T>
struct TurnOf {
    Vector<3, T> vector;
    T cotangent = 1;  // scaled: (θ/2) cot(θ/2)
};

template <class T>
struct QuaternionOf {
    T w = 1;
    Vector<3, T> v;

    static QuaternionOf exp(const Vector<3, T>& turn) {
        const T square = dot(turn, turn);
        if (square < 1e-4)  // the series are exact to rounding
            return {1 - square * (1. / 8 - square * (1. / 384)),
                    (0.5 - square * (1. / 48 - square * (1. / 3840))) * turn};
        const T angle = square_root(square);
        return {std::cos(angle / 2), std::sin(angle / 2) / angle * turn};
    }
    // The sign counts, so that an angle can pass half a turn. The length does not.
    INLINE TurnOf<T> log() const {
        const T sine = square_root(dot(v, v)), ratio = angle_of(sine, w) / if_less(0, sine, sine, 1);
        return {2 * ratio * v, ratio * w};
    }
    INLINE QuaternionOf inverse() const { return {w, -1 * v}; }
    INLINE QuaternionOf unit() const {
        const T scale = 1 / square_root(w * w + dot(v, v));
        return {scale * w, scale * v};
    }
    INLINE Matrix<3, 3, T> matrix() const {
        return Matrix<3, 3, T>::diagonal(w * w - dot(v, v)) + outer(2 * v, v) + crossing(2 * w * v);
    }

    INLINE friend QuaternionOf operator*(const QuaternionOf& a, const QuaternionOf& b) {
        return {a.w * b.w - dot(a.v, b.v), a.w * b.v + b.w * a.v + cross(a.v, b.v)};
    }
};

using Turn = TurnOf<double>;
using Quaternion = QuaternionOf<double>;

// The Hessian of ⟨f, exp(δ) v⟩ by δ.
template <class T>
INLINE Matrix<3, 3, T> hessian_of_rotating(const Vector<3, T>& v, const Vector<3, T>& f) {
    return symmetric_part(outer(f, v)) - Matrix<3, 3, T>::diagonal(dot(f, v));
}

// The derivatives of the rotation vector κ = log(a⁻¹b) by the moves of the frames a (end 0) and b (end 1).
template <class T>
class LogDerivatives {
    using Square = Matrix<3, 3, T>;

public:
    INLINE explicit LogDerivatives(const TurnOf<T>& turn) : kappa(turn.vector) {
        constexpr double small = 0.01;
        const T square = dot(kappa, kappa), inverse = 1 / if_less(square, small, 1, square);
        c = if_less(square, small, 1. / 12 + square * (1. / 720 + square * (1. / 30240 + square * (1. / 1209600))),
                    (1 - turn.cotangent) * inverse);
        dc = if_less(square, small, 1. / 360 + square * (1. / 7560 + square * (1. / 201600)),
                     (0.25 - (turn.cotangent + 2) * c) * inverse);
        jacobians[1] = Square::diagonal(1 - c * square) + crossing(0.5 * kappa) + outer(c * kappa, kappa);
        jacobians[0] = -1 * transposed(jacobians[1]);
    }

    // Of log((a·rest)⁻¹b), given the matrix of rest⁻¹.
    INLINE LogDerivatives(const TurnOf<T>& turn, const Square& inverse_rest) : LogDerivatives(turn) {
        into_rest = inverse_rest;
        jacobians[0] = jacobians[0] * into_rest;
    }

    Square jacobians[2];

    struct Hessian {
        Square blocks[2][2];
    };

    // Of ⟨f, κ⟩. A move of either end changes κ at the rate of that end's Jacobian, which is then differentiated.
    Hessian hessian(const Vector<3, T>& f) const {
        const Square odd = crossing(-0.5 * f);
        const Square even = outer(dc * kappa, cross(kappa, cross(kappa, f))) -
                            c * (cross(f, crossing(kappa)) + crossing(cross(f, kappa)));
        const Square changes[] = {odd - even, odd + even};
        const Square between = transposed(jacobians[0]) * changes[1];
        return {{{symmetric_part(transposed(jacobians[0]) * changes[0] * into_rest), between},
                 {transposed(between), symmetric_part(transposed(jacobians[1]) * changes[1])}}};
    }

private:
    Square into_rest = Square::identity();
    Vector<3, T> kappa;
    T c, dc;  // (1 − (θ/2) cot(θ/2)) / θ², and its derivative over θ
};

}  // namespace undula
