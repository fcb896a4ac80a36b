// A body in flight, seen from its centre of mass. The tensors are inertias, so the sum of the wrenches is the momentum:
// no force, and a constant spin.
//
// The energy counts only what the change of shape causes. That is the kinetic energy less that of the rigid motion η
// with the same momentum w, or min over η of Σ (ξ − η)ᵀW(ξ − η). With the locked inertia K, the best η is K⁻¹w. The
// gradient is then that at a fixed η, and the Hessian loses 2 JᵀK⁻¹J, where J is the Jacobian of Σ W(ξ − η).
#include "media/tensor_drag.hpp"

namespace undula {
namespace {

using Screw = Vector<6>;

// The Cholesky factor of the inertia that the body has with its joints locked, about the step's pivot.
class LockedInertia {
public:
    LockedInertia(const Step<SpatialBody>& step, const std::vector<Tensor>& tensors) {
        Tensor sum;
        for (int e = 0; e < step.body.edges; ++e) {
            const auto &before = step.edge(0, e), &after = step.edge(1, e);
            const Mat3 axes =
                Quaternion{before.frame.w + after.frame.w, before.frame.v + after.frame.v}.unit().matrix();
            const Mat3 own = transposed(axes), lever = own * crossing(-0.5 * (before.offset + after.offset));
            const Mat3 force = tensors[e].sliding * lever + tensors[e].coupling * own;
            sum.sliding += axes * tensors[e].sliding * own;
            sum.coupling += axes * force;
            sum.turning +=
                transposed(lever) * force + axes * (transposed(tensors[e].coupling) * lever + tensors[e].turning * own);
        }
        for (int j = 0; j < 6; ++j)
            for (int i = j; i < 6; ++i) {
                double entry = i < 3 ? sum.sliding[j][i] : j < 3 ? sum.coupling[i - 3][j] : sum.turning[j - 3][i - 3];
                for (int k = 0; k < j; ++k) entry -= factor[i][k] * factor[j][k];
                factor[i][j] = i == j ? std::sqrt(entry) : entry / factor[j][j];
            }
    }

    // Times the factor's inverse. In place, for six rows that lie `stride` apart.
    void whiten(double* rows, int stride, int count) const {
        for (int i = 0; i < 6; ++i)
            for (int c = 0; c < count; ++c) {
                for (int k = 0; k < i; ++k) rows[i * stride + c] -= factor[i][k] * rows[k * stride + c];
                rows[i * stride + c] /= factor[i][i];
            }
    }

    Screw twist_of(Screw momentum) const {
        whiten(momentum.values, 1, 1);
        for (int i = 5; i >= 0; --i) {
            for (int k = i + 1; k < 6; ++k) momentum[i] -= factor[k][i] * momentum[k];
            momentum[i] /= factor[i][i];
        }
        return momentum;
    }

private:
    double factor[6][6] = {};
};

void add_to(SpatialDerivatives& sum, const SpatialDerivatives& more) {
    for (int a = 0; a < 2; ++a) {
        sum.gradient.place[a] += more.gradient.place[a];
        sum.gradient.shape[a] += more.gradient.shape[a];
        for (int b = 0; b < 2; ++b) {
            sum.hessian.place[a][b] += more.hessian.place[a][b];
            sum.hessian.mixed[a][b] += more.hessian.mixed[a][b];
            sum.hessian.shape[a][b] += more.hessian.shape[a][b];
        }
    }
}

struct Air final : TensorDrag {
    Air(std::vector<Tensor> inertias, Vec3 given) : TensorDrag(std::move(inertias)), spin(given) {}

    Vec3 spin;

    // The step less the rigid motion that has its momentum.
    TensorStep unspun(const Step<SpatialBody>& step, const LockedInertia& locked, const double* momentum) const {
        const Screw twist = locked.twist_of(Screw::read(momentum));
        TensorStep result = for_kernels(step);
        result.drift = Vec3::read(twist.values), result.swirl = Vec3::read(twist.values + 3);
        return result;
    }

    MediumMeasures measure(const Step<SpatialBody>& step, double* residuals) const override {
        MediumMeasures found = TensorDrag::measure(step, residuals);
        found.dissipation = kernels().tensor_drag(unspun(step, {step, tensors}, residuals)).dissipation;
        for (int axis = 0; axis < 3; ++axis) residuals[3 + axis] -= spin[axis] / step.count;
        return found;
    }

    void add(const Step<SpatialBody>& step, Weights weights, const double* multipliers,
             StepDerivatives<SpatialBody>& out, StepJacobian<SpatialBody>& jacobian) const override {
        const LockedInertia locked(step, tensors);
        const TensorStep relative = unspun(step, locked, kernels().tensor_drag(for_kernels(step)).wrench);
        std::vector<SpatialDerivatives> of_energy(out.edges.size());
        kernels().differentiate_tensor_drag(relative, weights, Screw().values, of_energy.data(),
                                            jacobian.by_edges.data());
        jacobian.pull_back(step);
        locked.whiten(jacobian.rows.data(), jacobian.width, jacobian.width);
        for (int r = 0; r < 6; ++r)
            out.add_square(-2 * weights.energy, &jacobian.rows[r * jacobian.width], 0, jacobian.width);
        jacobian.clear();

        TensorDrag::add(step, {0, 0}, multipliers, out, jacobian);
        for (int e = 0; e < step.body.edges; ++e) add_to(out.edges[e], of_energy[e]);
    }
};

}  // namespace

std::shared_ptr<Medium> air(std::vector<Tensor> tensors, Vec3 spin) {
    // With no spin the whole kinetic energy comes from the change of shape, and the law is that of drag.
    if (dot(spin, spin) == 0) return tensor_drag(std::move(tensors));
    return std::make_shared<Air>(std::move(tensors), spin);
}

}  // namespace undula
