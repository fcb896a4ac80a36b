// One edge of a pose in space, of plain numbers or of packs of them. Its shape is its frame's turn and its log length.
#pragma once

#include "math/edge_derivatives.hpp"
#include "math/rotation.hpp"

namespace undula {

// What follows from the frames alone.
template <class T>
struct OrientationOf {
    QuaternionOf<T> frame;
    Matrix<3, 3, T> axes;
    Vector<3, T> tangent;
    TurnOf<T> joint;  // from the next edge's parent to that edge, less their turn at rest
};

template <class T>
struct SpatialEdgeOf : OrientationOf<T> {
    T log_length, length;
    Vector<3, T> offset;  // from the centre to the edge's midpoint

    INLINE Vector<3, T> vector() const { return length * this->tangent; }
    INLINE Matrix<3, 4, T> vector_jacobian() const {
        return {{Vector<3, T>(), -length * this->axes[2], length * this->axes[1], vector()}};
    }
    // The part of a function's Hessian by the edge's shape that comes from its gradient by the edge's vector.
    INLINE Matrix<4, 4, T> vector_hessian(const Vector<3, T>& gradient) const {
        const Vector<3, T> own = {{length, 0, 0}}, local = transposed(this->axes) * gradient;
        return extended(hessian_of_rotating(own, local), cross(own, local), dot(own, local));
    }

    // The same for a lever, which is a vector in the edge's own axes and in units of its length.
    INLINE Vector<3, T> at(const Vector<3, T>& lever) const { return this->axes * (length * lever); }
    INLINE Matrix<3, 4, T> jacobian(const Vector<3, T>& lever) const {
        const Vector<3, T> c = length * lever;
        const auto& r = this->axes;
        return {{c[1] * r[2] - c[2] * r[1], c[2] * r[0] - c[0] * r[2], c[0] * r[1] - c[1] * r[0], r * c}};
    }
    // A load is a gradient by the three unit levers, to which the gradients by any others add up.
    INLINE static Matrix<3, 3, T> load(const Vector<3, T>& lever, const Vector<3, T>& gradient) {
        return outer(gradient, lever);
    }
    INLINE Vector<4, T> by_shape(const Matrix<3, 3, T>& load) const {
        const Matrix<3, 3, T> g = transposed(this->axes) * load;
        return length *
               Vector<4, T>{{g[1][2] - g[2][1], g[2][0] - g[0][2], g[0][1] - g[1][0], g[0][0] + g[1][1] + g[2][2]}};
    }
    INLINE Matrix<4, 4, T> hessian(const Matrix<3, 3, T>& load) const {
        const Vector<4, T> first = by_shape(load);
        return extended(length * symmetric_part(transposed(this->axes) * load) - Matrix<3, 3, T>::diagonal(first[3]),
                        Vector<3, T>{{first[0], first[1], first[2]}}, first[3]);
    }
};

template <class T>
using SpatialGradientOf = ElementGradient<Vector<3, T>, Vector<4, T>>;
template <class T>
using SpatialDerivativesOf =
    ElementDerivatives<SpatialGradientOf<T>, ElementHessian<Matrix<3, 3, T>, Matrix<3, 4, T>, Matrix<4, 4, T>>>;

using SpatialEdge = SpatialEdgeOf<double>;
using SpatialGradient = SpatialGradientOf<double>;
using SpatialDerivatives = SpatialDerivativesOf<double>;

}  // namespace undula
