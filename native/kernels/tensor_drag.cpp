// Drag by a constant tensor W for each edge, for `lanes` edges at a time.
//
// An edge's twist ξ in a step is its midpoint's move as its mean frame sees it, and its turn as 2 sin(angle / 2) along
// the axis. That is the move of every point that the edge carries, so it does not matter which one W is taken about.
// The dissipation is ξᵀWξ, and the wrench Wξ acts halfway along the midpoint's move. With a flow, ξ is what is
// left of the twist once that rigid motion is taken off.
#include "kernels/pack.hpp"

namespace undula {
namespace {

using Vecs = Vector<3, Real>;
using Mats = Matrix<3, 3, Real>;
using Frames = QuaternionOf<Real>;

// A twist or a wrench, or its derivative by three variables.
template <class Part>
struct Screw {
    Part linear, angular;
};

template <class Part>
INLINE Screw<Part> operator*(const TensorOf<Real>& tensor, const Screw<Part>& twist) {
    return {tensor.sliding * twist.linear + tensor.coupling * twist.angular,
            transposed(tensor.coupling) * twist.linear + tensor.turning * twist.angular};
}

// The edges of a batch. Lanes past the last edge repeat it, with no drag.
struct Edges {
    INLINE Edges(const TensorStep& step, Batch batch) : tensor(batch.gather<TensorOf<Real>>(step.tensors)) {
        const Real present = batch.present();
        tensor = {present * tensor.sliding, present * tensor.coupling, present * tensor.turning};
        const auto before = batch.gather<SpatialEdgeOf<Real>>(step.sides[0]);
        const auto after = batch.gather<SpatialEdgeOf<Real>>(step.sides[1]);
        turn = before.frame.inverse() * after.frame;
        axes = Frames{before.frame.w + after.frame.w, before.frame.v + after.frame.v}.unit().matrix();
        arm = 0.5 * (before.offset + after.offset);
        swirl = Vecs::read(step.swirl.values);
        flow = {transposed(axes) * (Vecs::read(step.drift.values) + cross(swirl, arm)), transposed(axes) * swirl};
        twist = {transposed(axes) * (after.offset - before.offset + Vecs::read(step.shift.values)) - flow.linear,
                 2 * turn.v - flow.angular};
        wrench = tensor * twist;
        force = axes * wrench.linear;
    }

    TensorOf<Real> tensor;
    Frames turn;
    Mats axes;  // of the mean frame
    Vecs arm, force, swirl;
    Screw<Vecs> flow, twist, wrench;  // in those axes
};

// Derivatives by four triples of variables: the midpoint's place on each side, and then the frame's turn on each.
//
// With p = tan(angle / 4) / 2 along the turn's axis, vₐ = ∓p and Mₐ = 1/2 + vₐ×, the moves δ turn the mean frame by
// Σ Mₐδₐ · (1 + Σ ⟨vₐ, δₐ⟩/2) − Σ vₐ|δₐ|²/4, to second order. See spread_frames.hpp.
class TwistDerivatives {
public:
    [[gnu::noinline]] explicit TwistDerivatives(const Edges& of) : edges(of) {
        for (int a = 0; a < 2; ++a) {
            parts[a] = 0.5 * side_sign[a] / (1 + edges.turn.w) * edges.turn.v;
            mean[a] = Mats::diagonal(0.5) + crossing(parts[a]);
            turns[a] = Mats::diagonal(side_sign[a] * edges.turn.w) + crossing(edges.turn.v);
            twist[a].linear =
                side_sign[a] * transposed(edges.axes) - cross(0.5 * edges.flow.angular, transposed(edges.axes));
            twist[2 + a] = {cross(edges.twist.linear, mean[a]), turns[a] - cross(edges.flow.angular, mean[a])};
        }
        for (int i = 0; i < 4; ++i) wrench[i] = edges.tensor * twist[i];
    }

    // Of the wrench in the world, about the pivot.
    [[gnu::noinline]] void scatter_jacobian(SpatialGradient* rows, int length) const {
        Mats parts_of[2][4];  // the force, and the torque
        for (int i = 0; i < 4; ++i) {
            Screw<Mats> own = wrench[i];
            if (i >= 2)
                own = {own.linear - cross(edges.wrench.linear, mean[i - 2]),
                       own.angular - cross(edges.wrench.angular, mean[i - 2])};
            parts_of[0][i] = edges.axes * own.linear;
            parts_of[1][i] = edges.axes * own.angular + cross(edges.arm, parts_of[0][i]);
            if (i < 2) parts_of[1][i] += crossing(-0.5 * edges.force);
        }
        for (int r = 0; r < 6; ++r) {
            SpatialGradientOf<Real> row;
            UNROLLED for (int a = 0; a < 2; ++a) {
                UNROLLED for (int i = 0; i < 3; ++i) {
                    row.place[a][i] = parts_of[r / 3][a][i][r % 3];
                    row.shape[a][i] = parts_of[r / 3][2 + a][i][r % 3];
                }
            }
            scatter(row, rows + r * length);
        }
    }

    // The function is ξᵀW·(energy·ξ + η), where η is the twist of the multipliers as the mean frame sees it.
    [[gnu::noinline]] void scatter_function(Weights weights, const double* multipliers, SpatialDerivatives* to) const {
        const Vecs spin = Vecs::read(multipliers + 3);
        const Mats own = transposed(edges.axes);
        const Screw<Vecs>&xi = edges.twist, &by_eta = edges.wrench;
        const Screw<Vecs> eta = {own * (Vecs::read(multipliers) + cross(spin, edges.arm)), own * spin};
        const Screw<Vecs> by_xi = edges.tensor * Screw<Vecs>{2 * weights.energy * xi.linear + eta.linear,
                                                             2 * weights.energy * xi.angular + eta.angular};

        // What the first derivatives of ξ and η give.
        Screw<Mats> others[4];
        for (int i = 0; i < 4; ++i) {
            const Real weight = weights.energy + weights.metric;
            others[i] = {weight * twist[i].linear, weight * twist[i].angular};
            others[i].linear += i < 2 ? cross(0.5 * eta.angular, own) : cross(eta.linear, mean[i - 2]);
            if (i >= 2) others[i].angular += cross(eta.angular, mean[i - 2]);
        }
        const auto product = [&](int i, int j) __attribute__((noinline)) {
            return transposed(wrench[i].linear) * others[j].linear + transposed(wrench[i].angular) * others[j].angular +
                   transposed(others[i].linear) * wrench[j].linear + transposed(others[i].angular) * wrench[j].angular;
        };

        // And their second ones, first by the mean frame's own turn.
        const Vecs by_mean = cross(by_xi.linear, xi.linear) + cross(by_eta.linear, eta.linear) +
                             cross(by_eta.angular, eta.angular) - cross(by_xi.angular, edges.flow.angular);
        const Mats turning =
            hessian_of_rotating(by_xi.linear, xi.linear) + hessian_of_rotating(by_eta.linear, eta.linear) +
            hessian_of_rotating(by_eta.angular, eta.angular) - hessian_of_rotating(by_xi.angular, edges.flow.angular);
        const Vecs by_move = edges.axes * by_xi.linear, by_arm = cross(edges.force, spin) - cross(by_move, edges.swirl);
        const Mats of_move = cross(-1 * by_move, edges.axes), of_arm = cross(spin, cross(edges.force, edges.axes)) -
                                                                       cross(edges.swirl, cross(by_move, edges.axes));
        const Vecs by_frames[] = {transposed(mean[0]) * by_mean, transposed(mean[1]) * by_mean};
        const Real along = 0.5 * dot(by_xi.angular, edges.turn.v);

        SpatialDerivativesOf<Real> out;
        for (int a = 0; a < 2; ++a) {
            out.gradient.place[a] = side_sign[a] * by_move + 0.5 * by_arm;
            out.gradient.shape[a] = extended(by_frames[a] + transposed(turns[a]) * by_xi.angular, 0);
            for (int b = 0; b < 2; ++b)
                out.hessian.mixed[a][b] =
                    extended(product(a, 2 + b) + (side_sign[a] * of_move + 0.5 * of_arm) * mean[b], Vecs());
            for (int b = 0; b <= a; ++b) {
                Mats block = product(2 + a, 2 + b) + transposed(mean[a]) * turning * mean[b] +
                             0.5 * (outer(by_frames[a], parts[b]) + outer(parts[a], by_frames[b])) -
                             Mats::diagonal(along);
                block += a == b ? Mats::diagonal(-0.5 * dot(by_mean, parts[a]))
                                : symmetric_part(outer(by_xi.angular, edges.turn.v)) -
                                      crossing(0.5 * edges.turn.w * by_xi.angular);
                out.hessian.shape[a][b] = extended(block, Vecs(), 0);
                out.hessian.place[a][b] = product(a, b);
            }
        }
        scatter(out, to);
    }

private:
    const Edges& edges;
    Vecs parts[2];  // vₐ
    Mats mean[2];   // Mₐ
    Mats turns[2];  // the Jacobians of the edge's own turn
    Screw<Mats> twist[4], wrench[4];
};

}  // namespace

SpatialDragTotals UNDULA_KERNELS::tensor_drag(const TensorStep& step) {
    Real dissipation, gross;
    Vecs force, torque;
    for (Batch batch = {step.edges}; batch.remains(); ++batch) {
        const Edges edges(step, batch);
        const auto& [linear, angular] = edges.wrench;
        dissipation = dissipation + dot(linear, edges.twist.linear) + dot(angular, edges.twist.angular);
        gross = gross + square_root(dot(linear, linear)) + square_root(dot(angular, angular));
        force += edges.force;
        torque += edges.axes * angular + cross(edges.arm, edges.force);
    }
    return {dissipation.sum(),
            {force[0].sum(), force[1].sum(), force[2].sum(), torque[0].sum(), torque[1].sum(), torque[2].sum()},
            gross.sum()};
}

Vec3 UNDULA_KERNELS::differentiate_tensor_drag(const TensorStep& step, Weights weights, const double* multipliers,
                                               SpatialDerivatives* derivatives, SpatialGradient* jacobian) {
    const int length = (step.edges + lanes - 1) / lanes * lanes;
    Vecs force;
    for (Batch batch = {step.edges}; batch.remains(); ++batch) {
        const Edges edges(step, batch);
        const TwistDerivatives found(edges);
        force += edges.force;
        found.scatter_jacobian(jacobian + batch.first, length);
        if (derivatives) found.scatter_function(weights, multipliers, derivatives + batch.first);
    }
    return {{force[0].sum(), force[1].sum(), force[2].sum()}};
}

}  // namespace undula
