// The frames and joints of a body in space, for `lanes` of them at a time.
//
// Bending and twisting dissipate Σ weight · (change of a joint's rotation vector)² / d, axis by axis. The dual length d
// is a weighted sum over the joint's four corners: its two edges on each side.
#include "kernels/pack.hpp"

namespace undula {
namespace {

using Vecs = Vector<3, Real>;

struct Joints {
    INLINE Joints(const BendStep& step, Batch batch) {
        UNROLLED for (int a = 0; a < 2; ++a) {
            turns[a] = batch.gather<SpatialEdgeOf<Real>>(step.sides[a]).joint;
            UNROLLED for (int end = 0; end < 2; ++end) {
                const int* which = end ? nullptr : step.parents;
                parts[a][end] = step.shares[a] * batch.gather<SpatialEdgeOf<Real>>(step.sides[a] + end, which).length;
                length = length + parts[a][end];
            }
        }
        change = turns[1].vector - turns[0].vector;
        const Real inverse = batch.present() / length;
        UNROLLED for (int axis = 0; axis < 3; ++axis) stiffness[axis] =
            inverse * batch.gather<Real>(step.weights[axis]);
    }

    TurnOf<Real> turns[2];
    Real length, parts[2][2];
    Vecs change, stiffness;

    INLINE Vecs weighed(const Vecs& v) const {
        return {{stiffness[0] * v[0], stiffness[1] * v[1], stiffness[2] * v[2]}};
    }
};

// By the corners' shapes, in the order of a step's moves: by side, then by kind, then parent and child.
template <int kinds>
struct JointDerivatives {
    static constexpr int count = 4 * kinds;
    static constexpr int side(int v) { return v / (2 * kinds); }
    static constexpr int kind(int v) { return v / 2 % kinds; }

    // `others` are the gradients of other terms by the rotation vector on each side.
    JointDerivatives(const Joints& joint, const Matrix<3, 3, Real>& into_rest, Weights weights,
                     const Vecs (&others)[2]) {
        const Vecs moment = 2 * weights.energy * joint.weighed(joint.change);
        Vecs jacobian[count];  // of the change; by a log length, as in the Hessian's part of rank one
        LogDerivatives<Real>::Hessian second[2];
        for (int a = 0; a < 2; ++a) {
            const LogDerivatives<Real> turn(joint.turns[a], into_rest);
            const Vecs by_joint = others[a] + side_sign[a] * moment;
            second[a] = turn.hessian(by_joint);
            for (int v = 2 * kinds * a; v < 2 * kinds * (a + 1); ++v) {
                if (kind(v) < 3) {
                    jacobian[v] = side_sign[a] * turn.jacobians[v % 2][kind(v)];
                    gradient[v] = dot(by_joint, turn.jacobians[v % 2][kind(v)]).each;
                } else {
                    jacobian[v] = -joint.parts[a][v % 2] / joint.length * joint.change;
                    gradient[v] = 0.5 * dot(moment, jacobian[v]).each;
                }
            }
        }
        const auto root = [](int v) { return kind(v) < 3 ? 1 : 0.5; };  // of a column, in the Gauss-Newton matrix
        for (int w = 0; w < count; ++w) {
            const Vecs weighed = 2 * joint.weighed(jacobian[w]);
            for (int v = w; v < count; ++v) {
                hessian[w][v] = (weights.energy + weights.metric * root(v) * root(w)) * dot(weighed, jacobian[v]).each;
                if (kind(v) < 3 && kind(w) < 3 && side(v) == side(w))
                    hessian[w][v] += second[side(v)].blocks[v % 2][w % 2][kind(w)][kind(v)].each;
            }
            if (kind(w) == 3) hessian[w][w] += gradient[w];
        }
    }

    Real::Lanes gradient[count], hessian[count][count];  // the lower half, by columns
};

template <int kinds>
void add_joints(const BendStep& step, Weights weights, const Vec3* by_joints, DenseSums sums) {
    using Own = JointDerivatives<kinds>;
    for (Batch batch = {step.edges - 1}; batch.remains(); ++batch) {
        const Vecs others[] = {batch.gather<Vecs>(by_joints), batch.gather<Vecs>(by_joints + step.edges)};
        const Own own(Joints(step, batch), batch.gather<Matrix<3, 3, Real>>(step.into_rests), weights, others);
        for (int lane = 0; lane < batch.size(); ++lane) {
            int at[Own::count];
#pragma GCC unroll 16
            for (int v = 0; v < Own::count; ++v) {
                const int e = v % 2 ? batch.first + lane + 1 : step.parents[batch.first + lane];
                const int entry = Own::kind(v) < 3 ? Own::kind(v) * step.edges + e : step.stretch[e];
                at[v] = entry < 0 ? -1 : Own::side(v) * sums.gap + entry;
            }
#pragma GCC unroll 16
            for (int w = 0; w < Own::count; ++w) {
                if (Own::kind(w) == 3 && at[w] < 0) continue;
                sums.gradient[at[w]] += own.gradient[w][lane];
                double* column = sums.hessian + long(at[w]) * sums.stride;
#pragma GCC unroll 16
                for (int v = w; v < Own::count; ++v)
                    if (Own::kind(v) < 3 || at[v] >= 0) column[at[v]] += own.hessian[w][v][lane];
            }
        }
    }
}

}  // namespace

void UNDULA_KERNELS::orient(const double* frames, int count, const int* parents, const Quaternion* rests,
                            SpatialEdge* edges) {
    for (Batch batch = {count}; batch.remains(); ++batch) {
        const auto read = [&](Batch from, int skipped, const int* which) __attribute__((always_inline)) {
            const auto part = [&](int i) { return from.gather<Real>(frames + i * count + skipped, which); };
            return QuaternionOf<Real>{part(0), {{part(1), part(2), part(3)}}};
        };
        OrientationOf<Real> own;
        own.frame = read(batch, 0, nullptr).unit();
        own.axes = own.frame.matrix();
        own.tangent = own.axes[0];
        if (const Batch joints = {count - 1, batch.first}; joints.remains()) {
            const auto at_rest = read(joints, 0, parents) * joints.gather<QuaternionOf<Real>>(rests);
            own.joint = (at_rest.inverse() * read(joints, 1, nullptr)).log();
        }
        scatter(own, edges + batch.first, batch.size());
    }
}

double UNDULA_KERNELS::bend(const BendStep& step) {
    Real sum;
    for (Batch batch = {step.edges - 1}; batch.remains(); ++batch) {
        const Joints joint(step, batch);
        sum = sum + dot(joint.change, joint.weighed(joint.change));
    }
    return sum.sum();
}

void UNDULA_KERNELS::differentiate_bend(const BendStep& step, Weights weights, const Vec3* by_joints, DenseSums sums) {
    (step.stretch ? add_joints<4> : add_joints<3>)(step, weights, by_joints, sums);
}

}  // namespace undula
