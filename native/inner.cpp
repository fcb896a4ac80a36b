#include "inner.hpp"

#include <cmath>

namespace undula {
namespace {

// s, and its first two derivatives by the change of the log length.
struct Strain {
    double value, slope, curvature;
};

Strain strain_of(const Step& step, int e) {
    if (step.body.scheme == Scheme::segment) return {step.edge(1, e).log_length - step.edge(0, e).log_length, 1, 0};
    const double ratio = step.edge(1, e).length / step.edge(0, e).length;
    return {ratio - 1, ratio, ratio};
}

// The joint between edges j and j + 1. Its four corners are those edges in the earlier pose, then in the later one.
struct Joint {
    static constexpr double sign[4] = {1, -1, -1, 1};  // of each corner's angle in Δθ

    Joint(const Step& step, int j) {
        const double later = step.body.scheme == Scheme::segment ? 0.25 : 0;
        for (int c = 0; c < 4; ++c) {
            const Edge& edge = step.edge(c / 2, j + c % 2);
            change += sign[c] * edge.angle;
            dual += parts[c] = (c < 2 ? 0.5 - later : later) * edge.length;
        }
    }

    double change = 0;  // Δθ
    double dual = 0;    // d
    double parts[4];    // of d
};

void add_strain(const Step& step, int e, Weights weights, StepModel& model) {
    const Strain s = strain_of(step, e);
    const double twice = 2 * step.body.strain[e] * step.body.rest[e];
    const double slope = weights.energy * twice * s.value * s.slope;
    const double curvature =
        twice * ((weights.energy + weights.metric) * s.slope * s.slope + weights.energy * s.value * s.curvature);
    for (int a = 0; a < 2; ++a) {
        model.edges[e].slope.shape[a].y += side_sign[a] * slope;
        for (int b = 0; b <= a; ++b)
            model.edges[e].curvature.shape[a][b].y.y += side_sign[a] * side_sign[b] * curvature;
    }
}

// Variables 0 to 3 are the corners' angles, and 4 to 7 their log lengths.
template <int count>
void add_bend(const Step& step, int j, Weights weights, StepModel& model) {
    const Joint joint(step, j);
    const double stiffness = step.body.bend[j] / joint.dual;
    int at[count];
    double exact[count], root[count];  // the Hessian's and the Gauss-Newton matrix's factors of rank one
    for (int v = 0; v < count; ++v) {
        const int c = v % 4, coordinate = step.body.coordinate(j + c % 2, v / 4);
        at[v] = coordinate < 0 ? -1 : model.index(c / 2, coordinate);
        exact[v] = v < 4 ? Joint::sign[c] : -joint.change * joint.parts[c] / joint.dual;
        root[v] = v < 4 ? exact[v] : exact[v] / 2;
    }
    for (int v = 0; v < count; ++v) {
        if (at[v] < 0) continue;
        model.gradient[at[v]] += 2 * weights.energy * stiffness * joint.change * root[v];
        if (v >= 4) model.hessian.lower(at[v], at[v]) += weights.energy * stiffness * joint.change * exact[v];
        for (int w = 0; w <= v; ++w)
            if (at[w] >= 0)
                model.hessian(at[v], at[w]) +=
                    2 * stiffness * (weights.energy * exact[v] * exact[w] + weights.metric * root[v] * root[w]);
    }
}

}  // namespace

double inner_dissipation(const Step& step) {
    const Body& body = step.body;
    double sum = 0;
    for (int e = 0; e < body.edges; ++e)
        if (body.stretch[e] >= 0) sum += body.strain[e] * body.rest[e] * std::pow(strain_of(step, e).value, 2);
    for (int j = 0; j + 1 < body.edges; ++j) {
        const Joint joint(step, j);
        sum += body.bend[j] * joint.change * joint.change / joint.dual;
    }
    return sum;
}

void add_inner(const Step& step, Weights weights, StepModel& model) {
    const Body& body = step.body;
    for (int e = 0; e < body.edges; ++e)
        if (body.stretch[e] >= 0) add_strain(step, e, weights, model);
    for (int j = 0; j + 1 < body.edges; ++j)
        body.is_elastic() ? add_bend<8>(step, j, weights, model) : add_bend<4>(step, j, weights, model);
}

}  // namespace undula
