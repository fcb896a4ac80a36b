// With g as the rigid motion that the multipliers stand for, a step's Lagrangian is v·M⁻¹u, for v = weight·u + g.
// With f = M⁻¹u and k = M⁻¹v, its differentials are
//
//     f·dv + k·du − k·dM f    and    2 (dv − dM k)·M⁻¹(du − dM f) − k·d²M f.
//
// They are taken by the edges' vectors. One of those moves all the points behind it, so its terms are sums to the tail.
// Here M is 1 for a lone sphere, and `stokes` scales the results.
#include "media/spheres.hpp"

#include <numbers>
#include <numeric>

#include "body/planar.hpp"

namespace undula {
namespace {

constexpr double nearest = 1e-16;  // a squared distance, in radii; at none, two spheres could never part

using Vecs = std::vector<Vec>;

// The mobility between two spheres is α I + β d dᵀ, for d from one to the other.
struct Pair {
    Pair(Vec apart, double radius) : d(apart) {
        const double inverse = 1 / (dot(d, d) + nearest * radius * radius), ratio = radius * std::sqrt(inverse);
        // Each term is a power of the squared distance.
        const auto add = [&](double (&sums)[3], double term, double power) {
            sums[0] += term, sums[1] += power * term * inverse,
                sums[2] += power * (power - 1) * term * inverse * inverse;
        };
        if (ratio <= 0.5) {
            const double cube = ratio * ratio * ratio;
            add(alpha, 0.75 * ratio, -0.5), add(alpha, 0.5 * cube, -1.5);
            add(beta, 0.75 * ratio * inverse, -1.5), add(beta, -1.5 * cube * inverse, -2.5);
        } else {
            add(alpha, 1, 0), add(alpha, -9 / (32 * ratio), 0.5), add(beta, 3 / (32 * ratio) * inverse, -0.5);
        }
    }

    Mat mobility() const { return alpha[0] * Mat::identity() + beta[0] * outer(d, d); }

    // The Jacobian by d of the flow that a force makes.
    Mat flow_jacobian(Vec force) const {
        const double along = dot(d, force);
        return outer(2 * alpha[1] * force + 2 * beta[1] * along * d, d) +
               beta[0] * (along * Mat::identity() + outer(d, force));
    }

    // The Hessian by d of the sum of the mobility's entries, with these symmetric weights.
    Mat hessian(const Mat& weights) const {
        const Vec mixed = weights * d;
        const double trace = weights.x.x + weights.y.y, along = dot(d, mixed);
        return 2 * (alpha[1] * trace + beta[1] * along) * Mat::identity() +
               4 * (alpha[2] * trace + beta[2] * along) * outer(d, d) +
               4 * beta[1] * (outer(d, mixed) + outer(mixed, d)) + 2 * beta[0] * weights;
    }

    Vec d;
    double alpha[3] = {}, beta[3] = {};  // with two derivatives by the squared distance
};

// M = L Lᵀ. Two rows belong to each sphere.
class Factors {
public:
    Factors(const Vecs& places, double radius) : size(2 * int(places.size())), entries(size * size) {
        for (int j = 0; j < size; j += 2) {
            at(j, j) = at(j + 1, j + 1) = 1;
            for (int i = j + 2; i < size; i += 2) {
                const Mat block = Pair(places[i / 2] - places[j / 2], radius).mobility();
                at(i, j) = block.x.x, at(i + 1, j) = at(i, j + 1) = block.x.y, at(i + 1, j + 1) = block.y.y;
            }
        }
        for (int j = 0; j < size; j += 2) {
            double* __restrict first = &at(0, j), * __restrict second = &at(0, j + 1);
            for (int k = 0; k < j; k += 2) {
                const double *a = &at(0, k), *b = &at(0, k + 1);
                const double aj = a[j], bj = b[j], an = a[j + 1], bn = b[j + 1];
                for (int i = j; i < size; ++i) first[i] -= aj * a[i] + bj * b[i], second[i] -= an * a[i] + bn * b[i];
            }
            scale(first, j);
            for (int i = j + 1; i < size; ++i) second[i] -= first[j + 1] * first[i];
            scale(second, j + 1);
        }
    }

    // M⁻¹ moves
    Vecs forces(const Vecs& moves) const {
        Numbers values(size);
        for (int i = 0; i < size; ++i) values[i] = moves[i / 2][i % 2];
        for (int j = 0; j < size; ++j) {
            const double value = values[j] *= at(j, j);
            for (int i = j + 1; i < size; ++i) values[i] -= at(i, j) * value;
        }
        for (int j = size - 1; j >= 0; --j) {
            const double value = values[j] *= at(j, j);
            for (int i = 0; i < j; ++i) values[i] -= at(j, i) * value;
        }
        Vecs result(moves.size());
        for (int i = 0; i < size; i += 2) result[i / 2] = Vec::read(&values[i]);
        return result;
    }

    // Multiplies rows of this width by L⁻¹.
    void reduce(Numbers& rows, int width) const {
        for (int i = 0; i < size; i += 2) {
            double* __restrict first = &rows[i * width], * __restrict second = first + width;
            for (int j = 0; j < i; j += 2) {
                const double *a = &rows[j * width], *b = a + width;
                const double ai = at(i, j), bi = at(i, j + 1), an = at(i + 1, j), bn = at(i + 1, j + 1);
                for (int c = 0; c < width; ++c) first[c] -= ai * a[c] + bi * b[c], second[c] -= an * a[c] + bn * b[c];
            }
            const double own = at(i, i), below = at(i + 1, i), next = at(i + 1, i + 1);
            for (int c = 0; c < width; ++c) second[c] = next * (second[c] - below * (first[c] *= own));
        }
    }

private:
    double& at(int row, int column) { return entries[column * size + row]; }
    double at(int row, int column) const { return entries[column * size + row]; }

    // The diagonal keeps its reciprocals.
    void scale(double* column, int j) const {
        const double inverse = column[j] = 1 / std::sqrt(column[j]);
        for (int i = j + 1; i < size; ++i) column[i] *= inverse;
    }

    const int size;
    Numbers entries;
};

class SpheresStep {
public:
    SpheresStep(const Step<PlanarBody>& given, double of_radius, double of_stokes)
        : step(given),
          body(step.body),
          count(body.edges + 1),
          width(2 * body.size),
          radius(of_radius),
          stokes(of_stokes),
          places(each_point([&](int i) { return 0.5 * (point(0, i) + point(1, i)); })),
          moves(each_point([&](int i) { return point(1, i) - point(0, i) + shift(); })),
          factors(places, radius),
          forces(factors.forces(moves)) {}

    MediumMeasures measure(double* wrench) const {
        MediumMeasures found;
        Vec force;
        double torque = 0;
        for (int i = 0; i < count; ++i) {
            const Vec own = stokes * forces[i];
            force += own, torque += cross(places[i], own);
            found.dissipation += dot(moves[i], own), found.gross += std::sqrt(dot(own, own));
        }
        wrench[0] = force.x, wrench[1] = force.y, wrench[2] = torque;
        return found;
    }

    void linearise(StepJacobian<PlanarBody>& jacobian) const { fill(jacobian, flow_jacobians(forces)); }

    void add(Weights weights, const double* multipliers, StepDerivatives<PlanarBody>& out,
             StepJacobian<PlanarBody>& jacobian) const {
        const std::vector<Mat> by_forces = flow_jacobians(forces);
        fill(jacobian, by_forces);

        const double spin = multipliers[2];
        const Vecs duals = factors.forces(each_point(
            [&](int i) { return weights.energy * moves[i] + Vec::read(multipliers) + spin * left(places[i]); }));
        const Vecs by_moves = each_point([&](int i) { return duals[i] + weights.energy * forces[i]; });
        std::fill(out.edges.begin(), out.edges.end(), EdgeDerivatives{});
        each_gradient(by_moves, duals, spin, by_forces, [&](int a, int e, Vec by_vector) {
            out.edges[e].gradient.shape[a] = step.edge(a, e).by_shape(by_vector);
            out.edges[e].hessian.shape[a][a] = step.edge(a, e).hessian(by_vector);
        });
        add_by_centres(by_moves, out.gradient, out.gap);

        // The metric is the first factor's own square.
        Numbers first = columns(1, 0, by_forces), second = columns(weights.energy, spin, flow_jacobians(duals));
        for (size_t i = 0; i < first.size(); ++i) second[i] += weights.metric * first[i];
        factors.reduce(first, width), factors.reduce(second, width);
        add_products(first, second, out);
        add_curvature(duals, out);
    }

private:
    template <class Value>
    Vecs each_point(Value value) const {
        Vecs result(count);
        for (int i = 0; i < count; ++i) result[i] = value(i);
        return result;
    }
    // From its pose's centre, so that a place is seen from the pivot of torques.
    Vec point(int side, int i) const {
        const Edge& edge = step.edge(side, i ? i - 1 : 0);
        return edge.offset + edge.at(i ? 0.5 : -0.5);
    }
    Vec shift() const { return step.poses[1]->centre - step.poses[0]->centre; }

    // Calls `visit` with each of an edge's entries in a move, and the change of its vector by that.
    template <class Visit>
    void each_entry(int side, int e, Visit visit) const {
        const Vec vector = step.edge(side, e).vector();
        visit(e, left(vector));
        if (body.stretch[e] >= 0) visit(body.stretch[e], vector);
    }

    // (points, points): [i][e + 1] is the Jacobian of (M pushes)ᵢ by the vector of edge e, with the pushes held.
    std::vector<Mat> flow_jacobians(const Vecs& pushes) const {
        std::vector<Mat> result(count * count);
        for (int i = 0; i < count; ++i)
            for (int j = 0; j < i; ++j) {
                const Pair pair(places[i] - places[j], radius);
                const Mat at_i = pair.flow_jacobian(pushes[j]), at_j = pair.flow_jacobian(pushes[i]);
                result[i * count + i] += at_i, result[i * count + j] = -1 * at_i;
                result[j * count + i] = at_j, result[j * count + j] += -1 * at_j;
            }
        for (int i = 0; i < count; ++i)
            for (int j = count - 2; j > 0; --j) result[i * count + j] += result[i * count + j + 1];
        return result;
    }

    // Tells `visit` the gradient by each side's edge vectors of by_moves·du + spin f·left(dx) − duals·dM f.
    template <class Visit>
    void each_gradient(const Vecs& by_moves, const Vecs& duals, double spin, const std::vector<Mat>& by_forces,
                       Visit visit) const {
        Vec all_moved, all_pushed, moved, pushed;
        for (int i = 0; i < count; ++i) all_moved += by_moves[i], all_pushed += forces[i];
        for (int e = body.edges - 1; e >= 0; --e) {
            moved += by_moves[e + 1], pushed += forces[e + 1];
            const double mean = body.tree.means[e];
            Vec by_place = -spin * left(pushed - mean * all_pushed);
            for (int i = 0; i < count; ++i) by_place = by_place - transposed(by_forces[i * count + e + 1]) * duals[i];
            for (int a = 0; a < 2; ++a)
                visit(a, e, stokes * (side_sign[a] * (moved - mean * all_moved) + 0.5 * by_place));
        }
    }

    void add_by_centres(const Vecs& by_moves, double* gradient, int gap) const {
        const Vec sum = stokes * std::reduce(by_moves.begin(), by_moves.end());
        for (int a = 0; a < 2; ++a)
            for (int axis = 0; axis < 2; ++axis) gradient[a * gap + body.centre + axis] += side_sign[a] * sum[axis];
    }

    void fill(StepJacobian<PlanarBody>& jacobian, const std::vector<Mat>& by_forces) const {
        for (int r = 0; r < 3; ++r) {
            const Vecs duals =
                factors.forces(each_point([&](int i) { return r < 2 ? Mat::identity()[r] : left(places[i]); }));
            double* row = &jacobian.rows[r * jacobian.width];
            each_gradient(duals, duals, r == 2, by_forces, [&](int a, int e, Vec by_vector) {
                each_entry(a, e, [&](int i, Vec change) { row[a * jacobian.gap + i] = dot(change, by_vector); });
            });
            add_by_centres(duals, row, jacobian.gap);
        }
    }

    // (2 · points, width): the Jacobian of weight·u + spin·left(x) − M pushes, by both sides' moves.
    Numbers columns(double weight, double spin, const std::vector<Mat>& by_pushes) const {
        Numbers result(2 * count * width);
        for (int a = 0; a < 2; ++a) {
            const auto set = [&](int i, int entry, Vec value) {
                for (int axis = 0; axis < 2; ++axis)
                    result[(2 * i + axis) * width + a * body.size + entry] = value[axis];
            };
            for (int e = 0; e < body.edges; ++e)
                each_entry(a, e, [&](int entry, Vec change) {
                    const Vec own = side_sign[a] * weight * change + 0.5 * spin * left(change);
                    for (int i = 0; i < count; ++i)
                        set(i, entry,
                            ((i > e) - body.tree.means[e]) * own - by_pushes[i * count + e + 1] * (0.5 * change));
                });
            for (int i = 0; i < count; ++i)
                for (int axis = 0; axis < 2; ++axis)
                    set(i, body.centre + axis, side_sign[a] * weight * Mat::identity()[axis]);
        }
        return result;
    }

    // Adds firstᵀ second and its transpose.
    void add_products(const Numbers& first, const Numbers& second, const DenseDerivatives& out) const {
        const auto index = [&](int i) { return i < body.size ? i : out.index(1, i - body.size); };
        for (int j = 0; j < width; ++j) {
            double* __restrict sums = step.zeros(width);
            for (int r = 0; r < 2 * count; r += 2) {
                const double *a = &first[r * width], *b = &second[r * width], *c = a + width, *d = b + width;
                const double aj = a[j], bj = b[j], cj = c[j], dj = d[j];
                for (int i = j; i < width; ++i) sums[i] += (aj * b[i] + bj * a[i]) + (cj * d[i] + dj * c[i]);
            }
            for (int i = j; i < width; ++i) out.hessian.lower(index(i), index(j)) += stokes * sums[i];
        }
    }

    // Adds −duals·d²M f. Edges e ≥ g both move the pairs that lie across the two.
    void add_curvature(const Vecs& duals, const DenseDerivatives& out) const {
        std::vector<Mat> across(count);
        for (int e = body.edges - 1; e >= 0; --e) {
            Mat sum;
            for (int g = 0, i = e + 1; g <= e; ++g) {
                const Mat products = outer(duals[i], forces[g]) + outer(duals[g], forces[i]);
                sum += Pair(places[i] - places[g], radius).hessian(0.5 * (products + transposed(products)));
                const Mat block = -0.25 * stokes * (across[g] += sum);
                for (int a = 0; a < 2; ++a)
                    for (int b = 0; b < 2; ++b)
                        each_entry(a, e, [&](int u, Vec first) {
                            each_entry(b, g, [&](int w, Vec second) {
                                const int row = out.index(a, u), column = out.index(b, w);
                                if (g < e || row >= column) out.hessian(row, column) += dot(first, block * second);
                            });
                        });
            }
        }
    }

    const Step<PlanarBody>& step;
    const PlanarBody& body;
    const int count, width;
    const double radius, stokes;
    const Vecs places, moves;
    const Factors factors;
    const Vecs forces;
};

struct PlanarSpheres final : MediumOf<PlanarBody> {
    PlanarSpheres(double size, double viscosity) : radius(size), stokes(6 * std::numbers::pi * viscosity * size) {}

    const double radius, stokes;

    bool fits(const Body&) const override { return true; }
    // Spheres that overlap hide each other.
    double total_drag(const Body& body) const override {
        return stokes * std::min(body.edges + 1.0, 1 + std::reduce(body.rest.begin(), body.rest.end()) / (2 * radius));
    }

    MediumMeasures measure(const Step<PlanarBody>& step, double* wrench) const override {
        return SpheresStep(step, radius, stokes).measure(wrench);
    }
    void linearise(const Step<PlanarBody>& step, StepJacobian<PlanarBody>& jacobian) const override {
        SpheresStep(step, radius, stokes).linearise(jacobian);
    }
    void add(const Step<PlanarBody>& step, Weights weights, const double* multipliers, StepDerivatives<PlanarBody>& out,
             StepJacobian<PlanarBody>& jacobian) const override {
        SpheresStep(step, radius, stokes).add(weights, multipliers, out, jacobian);
    }
};

}  // namespace

std::shared_ptr<Medium> planar_spheres(double radius, double viscosity) {
    return std::make_shared<PlanarSpheres>(radius, viscosity);
}

}  // namespace undula
