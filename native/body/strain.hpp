// The parts of the inner dissipation that depend on the edges' lengths alone.
#pragma once

#include "body/step_derivatives.hpp"

namespace undula {

// The strain s, and its first two derivatives by the change of the log length.
struct Strain {
    template <class B>
    Strain(const Step<B>& step, int e) {
        if (step.body.scheme == Scheme::segment) value = step.edge(1, e).log_length - step.edge(0, e).log_length;
        else value = (first = second = step.edge(1, e).length / step.edge(0, e).length) - 1;
    }

    double value, first = 1, second = 0;
};

// The dual length d of the joint between a chain's edges j and j + 1. Its four corners are those edges, on side 0 and
// then on side 1.
struct DualLength {
    template <class B>
    DualLength(const Step<B>& step, int j) {
        for (int c = 0; c < 4; ++c) length += parts[c] = share(step.body, c / 2) * step.edge(c / 2, j + c % 2).length;
    }

    static double share(const Body& body, int side) { return body.scheme == Scheme::segment ? 0.25 : side ? 0 : 0.5; }

    double length = 0, parts[4];
};

template <class B>
double strain_dissipation(const Step<B>& step) {
    const Body& body = step.body;
    double sum = 0;
    for (int e = 0; e < body.edges; ++e)
        if (body.stretch[e] >= 0) sum += body.strain[e] * body.rest[e] * std::pow(Strain(step, e).value, 2);
    return sum;
}

template <class B>
void add_strain(const Step<B>& step, Weights weights, const DenseDerivatives& sums) {
    const Body& body = step.body;
    for (int e = 0; e < body.edges; ++e) {
        if (body.stretch[e] < 0) continue;
        const Strain s(step, e);
        const double twice = 2 * body.strain[e] * body.rest[e];
        const double hessian =
            twice * ((weights.energy + weights.metric) * s.first * s.first + weights.energy * s.value * s.second);
        for (int a = 0; a < 2; ++a) {
            sums.gradient[sums.index(a, body.stretch[e])] += side_sign[a] * weights.energy * twice * s.value * s.first;
            for (int b = 0; b <= a; ++b)
                sums.hessian.lower(sums.index(a, body.stretch[e]), sums.index(b, body.stretch[e])) +=
                    side_sign[a] * side_sign[b] * hessian;
        }
    }
}

}  // namespace undula
