// The medium in one step: what it dissipates, and the net force and torque that horizontality sets to zero.
//
// Force and torque are half the dissipation's slopes by rigid motions of the later pose. An edge's drag acts on the
// move of its midpoint and on the change of its vector, once with each side's frame, and on its roll.
#include "body.hpp"

namespace undula {
namespace {

using Slope = SpatialBody::EdgeSlope;
using Model = SpatialBody::EdgeModel;
using Mixed = Matrix<3, 4>;
using Shape = Vector<4>;

// What the function is made of: energy · dissipation + ⟨push, force⟩ + ⟨twist, torque⟩.
struct Parts {
    double energy;
    Vec3 push, twist;

    static Parts of_balance(int row) {
        Parts parts{};
        (row < 3 ? parts.push : parts.twist)[row % 3] = 1;
        return parts;
    }
};

// The drag ⟨B v, u⟩ with one side's B, on the change v of a vector x. Here u = energy·v + push + twist × (the other
// side's x), which makes it that part of the function.
struct Slip {
    Slip(const Step<SpatialBody>& step, int e, int own_side, bool of_vector)
        : side(own_side), is_vector(of_vector), axes(step.edge(side, e).axes) {
        const SpatialBody& body = step.body;
        const auto x = [&](int a) { return is_vector ? step.edge(a, e).vector() : step.arm(a, e); };
        const double weight = (is_vector ? body.spin_share() : 1) * body.drag[e] * step.edge(side, e).length / 2;
        drag = weight * (Mat3::identity() + outer((body.anisotropy[e] - 1) * axes[0], axes[0]) +
                         outer((body.vertical_drag[e] - 1) * axes[2], axes[2]));
        v = x(1) - x(0), other = x(1 - side), force = drag * v;
    }

    int side;
    bool is_vector;
    const Mat3& axes;
    Mat3 drag;
    Vec3 v, other, force;

    struct Slopes {
        Vec3 u, pull, by_x[2];
        Shape by_shape;
    };

    Slopes slopes(const Parts& parts) const {
        Slopes s;
        s.u = parts.energy * v + (is_vector ? Vec3{} : parts.push) + cross(parts.twist, other);
        s.pull = drag * s.u;
        for (int a = 0; a < 2; ++a) s.by_x[a] = side_sign[a] * (s.pull + parts.energy * force);
        s.by_x[1 - side] += cross(force, parts.twist);
        s.by_shape = extended(transposed(axes) * (cross(s.pull, v) + cross(force, s.u)), dot(force, s.u));
        return s;
    }

    void add(const Slopes& s, const Mixed* tau, Slope& out) const {
        out.shape[side] += s.by_shape;
        for (int a = 0; a < 2; ++a)
            if (is_vector) out.shape[a] += transposed(tau[a]) * s.by_x[a];
            else out.place[a] += s.by_x[a];
    }

    void add(const Step<SpatialBody>& step, int e, const Parts& parts, double metric, const Mixed* tau,
             Model& model) const {
        const Slopes s = slopes(parts);
        add(s, tau, model.slope);

        // How v and u change as the turning frame sees them, and so how B v and B u do.
        const Mat3 seen_v = crossing(v) * axes, seen_u = crossing(s.u) * axes, twisting = crossing(parts.twist);
        const Mixed root = extended(seen_v, 0.5 * v), dragged_root = drag * root;
        const Mat3 dragged_u = drag * seen_u, own = transposed(axes);
        const Mixed of_force = extended(drag * seen_v - crossing(force) * axes, force);
        const Mixed of_pull = extended(dragged_u - crossing(s.pull) * axes, s.pull);

        const Mat3 turning = 2 * symmetric_part(transposed(seen_v) * dragged_u) +
                             curvature_of_turning(own * v, own * s.pull) + curvature_of_turning(own * s.u, own * force);
        auto& c = model.curvature;
        c.shape[side][side] += extended(turning, Vec3::read(s.by_shape.values), s.by_shape[3]) +
                               2 * metric * (transposed(root) * dragged_root);

        const Mat3 dragged_twist = drag * twisting;
        for (int a = 0; a < 2; ++a) {
            Mixed mixed = side_sign[a] * (of_pull + parts.energy * of_force + 2 * metric * dragged_root);
            if (a != side) mixed += -1 * (twisting * of_force);
            if (is_vector) {
                const Matrix<4, 4> shapes = transposed(tau[a]) * mixed;
                if (a >= side) c.shape[a][side] += shapes;
                if (a <= side) c.shape[side][a] += transposed(shapes);
                c.shape[a][a] += step.edge(a, e).vector_curvature(s.by_x[a]);
            } else c.mixed[a][side] += mixed;

            for (int b = 0; b <= a; ++b) {
                Mat3 both = 2 * (parts.energy + metric) * side_sign[a] * side_sign[b] * drag;
                if (b != side) both += side_sign[a] * dragged_twist;
                if (a != side) both += side_sign[b] * transposed(dragged_twist);
                if (is_vector) c.shape[a][b] += transposed(tau[a]) * (both * tau[b]);
                else c.place[a][b] += both;
            }
        }
    }
};

// The tangential part of the quaternion s = (earlier frame)⁻¹ · p · (later frame), for a constant p.
// With p = 2 it is the roll, 2 sin(angle / 2), and with a vector p it is the roll's slope by turning about p.
struct Tangential {
    explicit Tangential(const Quaternion& product) : s(product), value(s.v[0]) {
        slopes[0] = -0.5 * Vec3{{s.w, s.v[2], -s.v[1]}};
        slopes[1] = 0.5 * Vec3{{s.w, -s.v[2], s.v[1]}};
    }

    Quaternion s;
    double value;
    Vec3 slopes[2];

    // For a >= b.
    Mat3 curvature(int a, int b) const {
        if (a == b) return -value / 4 * Mat3::identity();
        const Vec3 x = {{1, 0, 0}};
        return 0.25 * (outer(s.v, x) + outer(x, s.v) - crossing(s.w * x) - value * Mat3::identity());
    }
};

// The drag weight · φ · ψ of the roll φ, where ψ = energy·φ + (φ's slope by the twist).
struct Rolling {
    Rolling(const Step<SpatialBody>& step, int e)
        : before(step.edge(0, e).frame.inverse()), after(step.edge(1, e).frame), roll(with({2, {}})) {
        for (int a = 0; a < 2; ++a)
            weight += weights[a] = step.body.roll_drag[e] * step.body.drag[e] * step.edge(a, e).length / 2;
    }

    Quaternion before, after;
    Tangential roll;
    double weight = 0, weights[2];

    Tangential with(const Quaternion& p) const { return Tangential(before * p * after); }
    Tangential partner(const Parts& parts) const { return with({2 * parts.energy, parts.twist}); }
    // The roll's slope by turning the later frame about each axis.
    Vec3 lever() const { return (before.inverse() * Quaternion{0, {{1, 0, 0}}} * after.inverse()).v; }
    Vec3 slope(const Tangential& other, int a) const {
        return other.value * roll.slopes[a] + roll.value * other.slopes[a];
    }

    void add(const Tangential& other, Slope& out) const {
        for (int a = 0; a < 2; ++a)
            out.shape[a] += extended(weight * slope(other, a), weights[a] * roll.value * other.value);
    }

    void add(const Parts& parts, double metric, Model& model) const {
        const Tangential other = partner(parts);
        add(other, model.slope);
        const auto root = [&](int a) { return extended(roll.slopes[a], weights[a] / weight * roll.value / 2); };
        const Shape stretching = {{0, 0, 0, 1}};
        for (int a = 0; a < 2; ++a)
            for (int b = 0; b <= a; ++b) {
                const Mat3 turning = outer(roll.slopes[a], other.slopes[b]) + outer(other.slopes[a], roll.slopes[b]) +
                                     other.value * roll.curvature(a, b) + roll.value * other.curvature(a, b);
                model.curvature.shape[a][b] +=
                    extended(weight * turning, {}, a == b ? weights[a] * roll.value * other.value : 0) +
                    outer(extended(weights[b] * slope(other, a), 0), stretching) +
                    outer(stretching, extended(weights[a] * slope(other, b), 0)) +
                    outer(2 * metric * weight * root(a), root(b));
            }
    }
};

template <class Visit>
void each_slip(const Step<SpatialBody>& step, int e, Visit visit) {
    for (int side = 0; side < 2; ++side) {
        visit(Slip(step, e, side, false));
        if (step.body.spin_share() > 0) visit(Slip(step, e, side, true));
    }
}

}  // namespace

Measures SpatialBody::measure_outer(const Step<SpatialBody>& step) {
    Measures result;
    Vec3 force, torque;
    double least_cosine = 1;
    for (int e = 0; e < step.body.edges; ++e) {
        Vec3 own;
        each_slip(step, e, [&](const Slip& part) {
            result.outer += dot(part.force, part.v);
            torque += cross(part.other, part.force);
            if (!part.is_vector) own += part.force;
        });
        const Rolling rolling(step, e);
        const double moment = rolling.weight * rolling.roll.value;
        result.outer += moment * rolling.roll.value;
        result.gross += std::sqrt(dot(own, own)) + std::abs(moment);
        torque += moment * rolling.lever();
        force += own;
        least_cosine = std::min(least_cosine, rolling.roll.s.w / 2);
    }
    result.sweep = 2 * std::acos(std::max(least_cosine, -1.0));
    for (int axis = 0; axis < 3; ++axis) result.balances[axis] = force[axis], result.balances[3 + axis] = torque[axis];
    return result;
}

Vec3 SpatialBody::add_outer(const Step<SpatialBody>& step, Weights weights, const double* multipliers, Model* models,
                            Slope* slopes) {
    const Parts parts = {weights.energy, Vec3::read(multipliers), Vec3::read(multipliers + 3)};
    const int row_length = padded(step.body.edges);
    Vec3 force;
    for (int e = 0; e < step.body.edges; ++e) {
        const Mixed tau[] = {step.edge(0, e).vector_jacobian(), step.edge(1, e).vector_jacobian()};
        models[e] = {};
        for (int row = 0; row < 6; ++row) slopes[row * row_length + e] = {};
        each_slip(step, e, [&](const Slip& part) {
            part.add(step, e, parts, weights.metric, tau, models[e]);
            for (int row = part.is_vector ? 3 : 0; row < 6; ++row)
                part.add(part.slopes(Parts::of_balance(row)), tau, slopes[row * row_length + e]);
            if (!part.is_vector) force += part.force;
        });
        const Rolling rolling(step, e);
        rolling.add(parts, weights.metric, models[e]);
        for (int row = 3; row < 6; ++row)
            rolling.add(rolling.partner(Parts::of_balance(row)), slopes[row * row_length + e]);
    }
    return force;
}

}  // namespace undula
