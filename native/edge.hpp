// One edge of a pose, and the derivatives of a function by one edge of a step.
#pragma once

#include "plane.hpp"

namespace undula {

constexpr double side_sign[2] = {-1, 1};  // in a difference. Side 0 is a step's earlier pose.

// By an edge's "shape": its angle and log length.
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
};

// By the midpoint's place and the shape, of each side.
template <class Real>
struct EdgeSlopeOf {
    VecOf<Real> place[2], shape[2];
};

// mixed[a][b] has rows for place a and columns for shape b. Of `place` and `shape`, only [a][b] with a >= b is kept.
template <class Real>
struct EdgeCurvatureOf {
    MatOf<Real> place[2][2], mixed[2][2], shape[2][2];
};

template <class Real>
struct EdgeModelOf {
    EdgeSlopeOf<Real> slope;
    EdgeCurvatureOf<Real> curvature;
};

using EdgeSlope = EdgeSlopeOf<double>;
using EdgeCurvature = EdgeCurvatureOf<double>;
using EdgeModel = EdgeModelOf<double>;

// The function is energy·f, and its Hessian gains metric·(f's Gauss-Newton matrix).
struct Weights {
    double energy, metric;
};

}  // namespace undula
