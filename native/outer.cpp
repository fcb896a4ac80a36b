// With B = drag·l·(I + (anisotropy − 1)TTᵀ) for each side's edge, every term here has the form ⟨B u, w⟩, where
// u = x' − x is how far a point moved, and
//
//     w = energy·u + push + twist·left(the point on the other side)
//
// gathers the dissipation, the force and the torque with their multipliers. The point is the edge's midpoint.
// The `segment` scheme adds a twelfth of the same form in the edge's vector, which makes the mean over the edge exact.
#include "outer.hpp"

#include <algorithm>
#include <cmath>

namespace undula {
namespace {

double spin_share(const Body& body) { return body.scheme == Scheme::segment ? body.fidelity.spin / 12 : 0; }

// Half of one side's B, since the two sides are averaged.
struct Resistance {
    Resistance(const Step& step, int side, int e, double share = 1)
        : tangent(step.drag_tangent(side, e)), across(0.5 * share * step.body.drag[e] * step.edge(side, e).length),
          along(step.body.anisotropy[e] * across) {}

    Vec tangent;
    double across, along;

    Vec operator*(Vec u) const { return across * u + (along - across) * dot(tangent, u) * tangent; }
    Mat matrix() const { return symmetric(across, 0, across) + (along - across) * outer(tangent, tangent); }
    Mat by_angle() const {
        const double c = (along - across) * (tangent.x * tangent.x - tangent.y * tangent.y);
        const double s = (along - across) * 2 * tangent.x * tangent.y;
        return symmetric(-s, c, s);
    }
};

struct Multipliers {
    Vec push;
    double twist;
};

// Adds the form of side `own` to `model`, and the slope of its torque to `torque`.
template <int own>
[[gnu::always_inline]] inline void add_form(const Resistance& r, const Vec (&x)[2], Weights weights, Multipliers given, EdgeModel& model, EdgeSlope& torque) {
    constexpr int other = 1 - own;
    const Mat b = r.matrix(), turned = r.by_angle();
    const Vec u = x[1] - x[0], lever = left(x[other]), w = weights.energy * u + given.push + given.twist * lever;
    const Vec pull = b * u, pull_by_angle = turned * u, both = w + weights.energy * u;

    // The Gauss-Newton part comes from the residuals √along·u·T and √across·u·N.
    const double slide = dot(u, r.tangent), slip = cross(r.tangent, u), metric = 2 * weights.metric;
    const Vec slope = b * both;
    const Mat mixed = {turned * both + metric * (r.along * slip * r.tangent - r.across * slide * left(r.tangent)),
                       slope + 0.5 * metric * pull};
    const Mat twisted = given.twist * Mat{b.y, -1 * b.x};  // B·left
    const double stiffness = 2 * weights.energy + metric;

    EdgeCurvature& c = model.curvature;
    for (int a = 0; a < 2; ++a) {
        model.slope.place[a] += Step::sign[a] * slope;
        c.mixed[a][own] += Step::sign[a] * mixed;
        c.place[a][a] += stiffness * b;
        torque.place[a] += Step::sign[a] * (b * lever);
    }
    model.slope.place[other] += -given.twist * left(pull);
    c.mixed[other][own] += -given.twist * Mat{left(pull_by_angle), left(pull)};
    c.place[other][other] += Step::sign[other] * (twisted + transposed(twisted));
    c.place[1][0] += (other == 0 ? twisted : -1 * transposed(twisted)) - stiffness * b;

    const double value = dot(pull, w), by_angle = dot(pull_by_angle, w);
    model.slope.shape[own] += {by_angle, value};
    c.shape[own][own] +=
        symmetric(2 * dot(left(pull_by_angle), w), by_angle, value) +
        metric * symmetric(r.across * slide * slide + r.along * slip * slip, 0.25 * dot(pull_by_angle, u), 0.25 * dot(pull, u));

    torque.place[other] += -1 * left(pull);
    torque.shape[own] += {dot(pull_by_angle, lever), dot(pull, lever)};
}

// From derivatives by the angles of the drag's tangents to those by the edge's own angles.
struct Unspread {
    explicit Unspread(const Body& body) : share((1 - body.fidelity.spread) / 2) {}

    double share;

    template <class Value>
    void mix(Value& first, Value& second) const {
        const Value passed = share * (second - first);
        first = first + passed;
        second = second - passed;
    }
    void operator()(EdgeSlope& slope) const { mix(slope.shape[0].x, slope.shape[1].x); }
    void operator()(EdgeModel& model) const {
        (*this)(model.slope);
        EdgeCurvature& c = model.curvature;
        c.shape[0][1] = transposed(c.shape[1][0]);
        for (int a = 0; a < 2; ++a) mix(c.mixed[a][0].x, c.mixed[a][1].x), mix(c.shape[a][0].x, c.shape[a][1].x);
        for (int b = 0; b < 2; ++b) mix(c.shape[0][b].x.x, c.shape[1][b].x.x), mix(c.shape[0][b].y.x, c.shape[1][b].y.x);
    }
};

void add_spin(const Step& step, int e, Weights weights, double twist, EdgeModel& model, EdgeSlope& torque) {
    const Vec vectors[] = {step.edge(0, e).vector(), step.edge(1, e).vector()};
    EdgeModel spin{};
    EdgeSlope spin_torque{};
    add_form<0>(Resistance(step, 0, e, spin_share(step.body)), vectors, weights, {{}, twist}, spin, spin_torque);
    add_form<1>(Resistance(step, 1, e, spin_share(step.body)), vectors, weights, {{}, twist}, spin, spin_torque);
    if (const Unspread unspread(step.body); step.drag_tangents) unspread(spin), unspread(spin_torque);
    add_vector_model(step, e, spin, model);
    for (int a = 0; a < 2; ++a)
        torque.shape[a] += transposed(step.edge(a, e).vector_jacobian()) * spin_torque.place[a] + spin_torque.shape[a];
}

}  // namespace

Drag outer_drag(const Step& step) {
    Drag sum;
    const double spinning = spin_share(step.body);
    for (int e = 0; e < step.body.edges; ++e) {
        const Resistance before(step, 0, e), after(step, 1, e);
        const auto add = [&](Vec from, Vec to, double share) {
            const Vec u = to - from, first = before * u, second = after * u;
            sum.dissipation += share * dot(first + second, u);
            sum.torque += share * (cross(to, first) + cross(from, second));
            return first + second;
        };
        const Vec pull = add(step.arm(0, e), step.arm(1, e), 1);
        double squared = dot(pull, pull);
        if (spinning > 0) {
            const Vec spin = add(step.edge(0, e).vector(), step.edge(1, e).vector(), spinning);
            squared += spinning * dot(spin, spin);
        }
        sum.force += pull;
        sum.gross += std::sqrt(squared);
    }
    return sum;
}

BalanceJacobian::BalanceJacobian(const Body& body, int later_side) : width(later_side + body.size), rows(balances * width) {
    for (auto& slope : slopes) slope.resize(body.edges);
}

void BalanceJacobian::add_outer(const Step& step, Weights weights, const double* multipliers, StepModel& model) {
    const Multipliers given = {{multipliers[0], multipliers[1]}, multipliers[2]};
    const Unspread unspread(step.body);
    Vec force;
    for (int e = 0; e < step.body.edges; ++e) {
        const Resistance sides[] = {{step, 0, e}, {step, 1, e}};
        const Vec arms[] = {step.arm(0, e), step.arm(1, e)}, u = arms[1] - arms[0];
        EdgeModel local{};
        EdgeSlope torque{};
        add_form<0>(sides[0], arms, weights, given, local, torque);
        add_form<1>(sides[1], arms, weights, given, local, torque);
        if (step.drag_tangents) unspread(local), unspread(torque);
        if (spin_share(step.body) > 0) add_spin(step, e, weights, given.twist, local, torque);
        model.edges[e] = local;
        slopes[2][e] = torque;

        const Mat mean = sides[0].matrix() + sides[1].matrix();
        force += mean * u;
        for (int a = 0; a < 2; ++a) {
            const Vec by_angle = sides[a].by_angle() * u, by_length = sides[a] * u;
            for (int axis = 0; axis < 2; ++axis) {
                slopes[axis][e].place[a] = Step::sign[a] * mean[axis];
                slopes[axis][e].shape[a] = {by_angle[axis], by_length[axis]};
            }
        }
        if (step.drag_tangents) unspread(slopes[0][e]), unspread(slopes[1][e]);
    }
    std::fill(rows.begin(), rows.end(), 0.0);
    for (int r = 0; r < balances; ++r)
        model.add_gradient(step, [&](int e) -> const EdgeSlope& { return slopes[r][e]; }, rows.data() + r * width);
    follow_pivot(step, force, given.twist, model);
}

// So far the pivot stood still. It moves with the centres, which changes the torque by −(its shift) × force.
void BalanceJacobian::follow_pivot(const Step& step, Vec force, double twist, StepModel& model) {
    for (int a = 0; a < 2; ++a)
        for (int axis = 0; axis < 2; ++axis) {
            const int centre = model.index(a, step.body.centre() + axis);
            const double lever = axis ? 0.5 : -0.5, *across = row(1 - axis);
            rows[2 * width + centre] += lever * force[1 - axis];
            model.gradient[centre] += twist * lever * force[1 - axis];
            for (int i = 0; i < width; ++i) model.hessian(centre, i) += twist * lever * across[i];
            model.hessian(centre, centre) += twist * lever * across[centre];
        }
}

}  // namespace undula
