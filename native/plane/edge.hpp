// One edge of a planar pose. Its shape is its angle and log length.
#pragma once

#include "../element.hpp"
#include "vectors.hpp"

namespace undula {

template <class Real>
MatOf<Real> jacobian_of_vector(VecOf<Real> vector) {
    return {left(vector), vector};
}

// A function's slope by an edge's vector gives this part of its Hessian by the edge's shape.
template <class Real>
MatOf<Real> curvature_of_vector(VecOf<Real> vector, VecOf<Real> slope) {
    return symmetric(-dot(vector, slope), cross(vector, slope), dot(vector, slope));
}

struct Edge {
    double angle, log_length, length;
    Vec tangent;
    Vec offset;  // from the centre to the edge's midpoint

    Vec vector() const { return length * tangent; }
    Mat vector_jacobian() const { return jacobian_of_vector(vector()); }
    Mat vector_curvature(Vec slope) const { return curvature_of_vector(vector(), slope); }
};

template <class Real>
using EdgeSlopeOf = ElementSlope<VecOf<Real>, VecOf<Real>>;
template <class Real>
using EdgeCurvatureOf = ElementCurvature<MatOf<Real>, MatOf<Real>, MatOf<Real>>;
template <class Real>
using EdgeModelOf = Element<EdgeSlopeOf<Real>, EdgeCurvatureOf<Real>>;

using EdgeSlope = EdgeSlopeOf<double>;
using EdgeModel = EdgeModelOf<double>;

}  // namespace undula
