// One edge of a planar pose. Its shape is its angle and log length.
#pragma once

#include "math/edge_derivatives.hpp"
#include "math/planar_vectors.hpp"

namespace undula {

template <class Real>
MatOf<Real> jacobian_of_vector(VecOf<Real> vector) {
    return {left(vector), vector};
}

// The part of a function's Hessian by an edge's shape that comes from its gradient by the edge's vector.
template <class Real>
MatOf<Real> hessian_of_vector(VecOf<Real> vector, VecOf<Real> gradient) {
    return symmetric(-dot(vector, gradient), cross(vector, gradient), dot(vector, gradient));
}

struct Edge {
    double angle, log_length, length;
    Vec tangent;
    Vec offset;  // from the centre to the edge's midpoint

    Vec vector() const { return length * tangent; }
    Mat vector_jacobian() const { return jacobian_of_vector(vector()); }
    Mat vector_hessian(Vec gradient) const { return hessian_of_vector(vector(), gradient); }

    // The same for a lever, which is a multiple of the vector. A load is a gradient by the vector.
    Vec at(double lever) const { return lever * vector(); }
    Mat jacobian(double lever) const { return jacobian_of_vector(at(lever)); }
    static Vec load(double lever, Vec gradient) { return lever * gradient; }
    Vec by_shape(Vec load) const { return transposed(vector_jacobian()) * load; }
    Mat hessian(Vec load) const { return vector_hessian(load); }
};

template <class Real>
using EdgeGradientOf = ElementGradient<VecOf<Real>, VecOf<Real>>;
template <class Real>
using EdgeHessianOf = ElementHessian<MatOf<Real>, MatOf<Real>, MatOf<Real>>;
template <class Real>
using EdgeDerivativesOf = ElementDerivatives<EdgeGradientOf<Real>, EdgeHessianOf<Real>>;

using EdgeGradient = EdgeGradientOf<double>;
using EdgeDerivatives = EdgeDerivativesOf<double>;

}  // namespace undula
