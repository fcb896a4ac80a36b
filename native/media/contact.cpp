// A step's dissipation and wrench are functions of a few sums over the edges. The terms of those sums depend on their
// own edge, and on three further sums: the body's squared speed, and its angles' mean and mean square. Jets give the
// derivatives of each stage, and the chain rule leaves a term for each edge and a dense one of low rank.
#include "media/contact.hpp"

#include "body/planar.hpp"
#include "media/jet.hpp"

namespace undula {
namespace {

constexpr double rest = 1e-24;      // a squared move that counts as none
constexpr double sharpest = 0.01;   // of the load's amplitude: how gradually an edge lifts off at least,
constexpr double rounding = 0.05;   // or of the depth that the load is cut off at
constexpr double grazing = 0.001;   // of the amplitude: what a lifted edge still carries
constexpr double straight = 0.07;   // radians: a body that swings less carries its load evenly
constexpr double unsteady = 0.6;    // radians: one that swings less cannot lift its loops, or it would spin on one end
constexpr double least_load = 0.1;  // in the metric, or lifted edges would have none

enum Sum { work, force_x, force_y, torque, weight, speed, sums };
constexpr int of_speed = 0, of_mean = 1, of_square = 2, shareds = 3;

// The variables of an edge's terms. The force depends only on the first `few`.
template <bool is_elastic>
struct Variables {
    static constexpr int move = 0, angle = 2, stretch = 4, squared_speed = is_elastic ? 6 : 4, few = squared_speed + 1;
    static constexpr int place = few, mean = few + 2, square = few + 3, all = few + 4;
    static constexpr int shared[shareds] = {squared_speed, mean, square};

    // `by` gives the derivative by one variable.
    template <class Value>
    static EdgeGradient gradient(Value by) {
        EdgeGradient result;
        for (int a = 0; a < 2; ++a) {
            result.place[a] = side_sign[a] * Vec{by(move), by(move + 1)} + 0.5 * Vec{by(place), by(place + 1)};
            result.shape[a] = {by(angle + a), is_elastic ? by(stretch + a) : 0};
        }
        return result;
    }

    static EdgeHessianOf<double> hessian(const Jet<all, 2>& of) {
        const auto row = [&](int i) { return gradient([&](int j) { return of.second(i, j); }); };
        const EdgeGradient moves[] = {row(move), row(move + 1)}, places[] = {row(place), row(place + 1)};
        EdgeHessianOf<double> result;
        for (int b = 0; b < 2; ++b) {
            const EdgeGradient turned = row(angle + b), stretched = is_elastic ? row(stretch + b) : EdgeGradient{};
            for (int a = 0; a < 2; ++a) {
                const auto column = [&](int i) { return side_sign[b] * moves[i].place[a] + 0.5 * places[i].place[a]; };
                result.place[a][b] = {column(0), column(1)};
                result.mixed[a][b] = {turned.place[a], stretched.place[a]};
                result.shape[a][b] = {turned.shape[a], stretched.shape[a]};
            }
        }
        return result;
    }
};

template <bool is_elastic>
class ContactStep {
    using V = Variables<is_elastic>;
    template <int order>
    using Terms = std::array<Jet<V::all, order>, sums>;

public:
    ContactStep(const Contact& of, const Step<PlanarBody>& given)
        : contact(of), step(given), edges(step.body.edges), length(std::reduce(rests().begin(), rests().end())) {
        for (int e = 0; e < edges; ++e) heading += share(e) * (step.edge(0, e).angle + step.edge(1, e).angle) / 2;
        for (int e = 0; e < edges; ++e) {
            const auto own = shared_terms<0>(e);
            for (int j = 0; j < shareds; ++j) shared[j] += own[j].value;
        }
    }

    MediumMeasures measure(double* wrench) {
        const double gross = add_up();
        const auto found = outputs<0>();
        for (int r = 0; r < 3; ++r) wrench[r] = found[1 + r].value;
        return {found[0].value, gross * scale<0>().value};
    }

    void linearise(StepJacobian<PlanarBody>& jacobian) {
        std::vector<Gradients> gradients(edges);
        for (int e = 0; e < edges; ++e) {
            const Terms<1> own = terms<1>(e);
            for (int k = 0; k < sums; ++k) totals[k] += own[k].value, gradients[e][k] = own[k].gradient;
        }
        fill(jacobian, outputs<1>(), by_edges(gradients));
    }

    void add(Weights weights, const double* multipliers, StepDerivatives<PlanarBody>& out,
             StepJacobian<PlanarBody>& jacobian) {
        add_up();
        const auto found = outputs<2>();
        auto lagrangian = weights.energy * found[0];
        for (int r = 0; r < 3; ++r) lagrangian.add(multipliers[r], found[1 + r]);

        std::vector<Gradients> gradients(edges);
        std::vector<Jet<V::all, 2>> parts(edges);
        Jet<V::all, 2> whole;
        Numbers loads(edges);
        for (int e = 0; e < edges; ++e) {
            const Terms<1> own = terms<1>(e);
            for (int k = 0; k < sums; ++k) gradients[e][k] = own[k].gradient;
            whole.add(1, parts[e] = weighted_terms(e, lagrangian.gradient));
            loads[e] = own[weight].value / share(e) / totals[weight];
        }

        std::vector<EdgeGradient> vectors = by_edges(gradients);
        std::fill(out.edges.begin(), out.edges.end(), EdgeDerivatives{});
        for (int e = 0; e < edges; ++e) {
            const auto own = shared_terms<2>(e);
            auto through = lagrangian.gradient[speed] * own[of_speed];
            for (int j = 0; j < shareds; ++j) {
                vectors[(sums + shareds + j) * edges + e] =
                    V::gradient([&](int i) { return parts[e].second(i, V::shared[j]); });
                through.add(whole.gradient[V::shared[j]], own[j]);
            }
            parts[e].add(1, Jet<V::all, 2>(through));
            out.edges[e] = {V::gradient([&](int i) { return parts[e].gradient[i]; }), V::hessian(parts[e])};
            add_metric(e, weights.metric * (loads[e] + least_load), out.edges[e].hessian);
        }

        double form[rank][rank] = {};
        for (int k = 0; k < sums; ++k)
            for (int l = 0; l < sums; ++l) form[k][l] = lagrangian.second(k, l);
        for (int j = 0; j < shareds; ++j) {
            form[sums + j][sums + shareds + j] = form[sums + shareds + j][sums + j] = 1;
            for (int i = 0; i < shareds; ++i) form[sums + i][sums + j] = whole.second(V::shared[i], V::shared[j]);
        }
        add_dense(vectors, form, out);
        jacobian.follow_pivot(step.body, fill(jacobian, found, vectors), multipliers, out);
    }

private:
    static constexpr int rank = sums + 2 * shareds;
    using Gradients = std::array<std::array<double, V::all>, sums>;

    const Numbers& rests() const { return step.body.rest; }
    double share(int e) const { return rests()[e] / length; }
    double spin() const { return step.body.scheme == Scheme::segment ? contact.fidelity.spin / 12 : 0; }

    template <int n, int order>
    std::array<Jet<n, order>, 2> move_of(int e) const {
        const Vec move = step.arm(1, e) - step.arm(0, e);
        return {Jet<n, order>::variable(V::move, move.x), Jet<n, order>::variable(V::move + 1, move.y)};
    }
    template <int n, int order>
    Jet<n, order> angle_of(int side, int e) const {
        return Jet<n, order>::variable(V::angle + side, step.edge(side, e).angle);
    }

    // Angles are taken from the present mean, which is a constant here, and only keeps the digits.
    template <int order>
    [[gnu::flatten]] std::array<Jet<V::stretch, order>, shareds> shared_terms(int e) const {
        using Few = Jet<V::stretch, order>;
        const auto [x, y] = move_of<V::stretch, order>(e);
        const Few before = angle_of<V::stretch, order>(0, e), after = angle_of<V::stretch, order>(1, e);
        const Few swing = 0.5 * (before + after) + -heading, sweep = after - before;
        const Few squared = x * x + y * y + spin() * rests()[e] * rests()[e] * (sweep * sweep) + rest;
        return {share(e) * squared, share(e) * swing, share(e) * (swing * swing)};
    }

    template <int order>
    Jet<V::all, order> load_of(int e) const {
        using All = Jet<V::all, order>;
        const auto [amplitude, offset] = contact.load;
        const All mean = All::variable(V::mean, shared[of_mean]), square = All::variable(V::square, shared[of_square]);
        const All swing = 0.5 * (angle_of<V::all, order>(0, e) + angle_of<V::all, order>(1, e)) + -heading - mean;
        const double size = std::abs(amplitude), depth = std::max(size - offset, 0.0);
        const double knee = std::max(sharpest * size, rounding * depth), poise = std::pow(unsteady, 4);
        const All spread = 2 * (square - mean * mean);
        const All level = -amplitude * (swing * inverse_sqrt(spread + straight * straight)) +
                          depth * poise * inverse(spread * spread + poise) + offset;
        return knee * softplus(1 / knee * level) + grazing * size;
    }

    // The work, the force and the couple under an even load.
    // They are taken at two Gauss points of the edge, in its own axes: x runs to the tail.
    template <int order>
    [[gnu::flatten]] std::array<Jet<V::few, order>, weight> unloaded(int e) const {
        using Few = Jet<V::few, order>;
        const auto length_on = [&](int side) {
            const double own = step.edge(side, e).length;
            return is_elastic ? Few::variable(V::stretch + side, 0).composed(own, own, own) : Few(own);
        };
        const Few before = angle_of<V::few, order>(0, e), after = angle_of<V::few, order>(1, e);
        const Few c = cos(0.5 * (before + after)), s = sin(0.5 * (before + after));
        const Few close = cos(0.5 * (after - before)), open = sin(0.5 * (after - before));
        const Few span = 0.5 * (length_on(0) + length_on(1)), growth = length_on(1) - length_on(0);
        const auto [x, y] = move_of<V::few, order>(e);
        const Few along = c * x + s * y, across = c * y - s * x, stretching = growth * close,
                  swinging = 2 * (span * open);
        const Few slow = contact.creep * contact.creep * Few::variable(V::squared_speed, shared[of_speed]);

        const double mean = (contact.backward[e] + contact.forward[e]) / 2, bias = contact.backward[e] - mean;
        Few power, pull, push, pull_moment, push_moment;
        for (const double lever : {-std::sqrt(spin()), std::sqrt(spin())}) {
            const Few u = Few(along).add(lever, stretching), v = Few(across).add(lever, swinging);
            const Few square = u * u + slow;
            Few tangential = mean * u, normal = contact.sideways[e] * v;
            if (bias != 0) tangential.add(bias, u * u * inverse_sqrt(square));
            if (contact.is_dry) {
                const Few slowness = inverse_sqrt(square + v * v);
                tangential = tangential * slowness, normal = normal * slowness;
            }
            power.add(0.5, tangential * u + normal * v);
            pull.add(0.5, tangential), pull_moment.add(0.5 * lever, tangential);
            push.add(0.5, normal), push_moment.add(0.5 * lever, normal);
        }
        Few couple = span * close * push_moment;
        if constexpr (is_elastic) couple.add(-0.5, growth * open * pull_moment);

        const auto sized = [&](const Few& term) {  // an edge keeps its weight as it stretches
            return is_elastic && !contact.is_dry ? span * term : (contact.is_dry ? rests()[e] : span.value) * term;
        };
        return {sized(power), sized(c * pull - s * push), sized(s * pull + c * push), sized(couple)};
    }

    template <int order>
    Jet<V::all, order> moment_of(int e, const std::array<Jet<V::few, order>, weight>& own) const {
        using All = Jet<V::all, order>;
        const Vec middle = 0.5 * (step.arm(0, e) + step.arm(1, e));
        return All(own[torque]) + All(own[force_y]).times_variable(V::place, middle.x) -
               All(own[force_x]).times_variable(V::place + 1, middle.y);
    }

    template <int order>
    [[gnu::flatten]] Terms<order> terms(int e) const {
        using All = Jet<V::all, order>;
        const auto own = unloaded<order>(e);
        Terms<order> result = {All(own[work]), All(own[force_x]), All(own[force_y]), moment_of(e, own), share(e)};
        if (contact.load.amplitude != 0) {
            const All load = load_of<order>(e);
            for (int k = 0; k <= weight; ++k) result[k] = load * result[k];
        }
        result[speed] = All(shared_terms<order>(e)[of_speed]);
        return result;
    }

    // Their weighted sum, but for the speed. Summing first spares most products of wide jets.
    [[gnu::flatten]] Jet<V::all, 2> weighted_terms(int e, const std::array<double, sums>& weights) const {
        const auto own = unloaded<2>(e);
        Jet<V::few, 2> linear = weights[weight] * share(e);
        for (int k = 0; k < torque; ++k) linear.add(weights[k], own[k]);
        const auto sum = Jet<V::all, 2>(linear).add(weights[torque], moment_of(e, own));
        return contact.load.amplitude != 0 ? load_of<2>(e) * sum : sum;
    }

    // Also returns the sum of the forces' sizes.
    double add_up() {
        double gross = 0;
        for (int e = 0; e < edges; ++e) {
            const Terms<0> own = terms<0>(e);
            for (int k = 0; k < sums; ++k) totals[k] += own[k].value;
            gross += std::sqrt(own[force_x].value * own[force_x].value + own[force_y].value * own[force_y].value);
        }
        return gross;
    }

    template <int order>
    Jet<sums, order> total(int k) const {
        return Jet<sums, order>::variable(k, totals[k]);
    }
    // Of the wrench.
    template <int order>
    Jet<sums, order> scale() const {
        return contact.is_dry ? sqrt(total<order>(speed)) * inverse(total<order>(weight))
                              : inverse(total<order>(weight));
    }
    // The dissipation, and then the wrench.
    template <int order>
    std::array<Jet<sums, order>, 4> outputs() const {
        const auto spent = total<order>(work) * inverse(total<order>(weight)), factor = scale<order>();
        return {contact.is_dry ? spent * spent : spent, factor * total<order>(force_x), factor * total<order>(force_y),
                factor * total<order>(torque)};
    }

    // (rank, edges): the gradients of the sums, then those of the shared ones, and then room for as many more.
    std::vector<EdgeGradient> by_edges(const std::vector<Gradients>& gradients) const {
        double by_shared[sums][shareds] = {};
        for (const Gradients& own : gradients)
            for (int k = 0; k < sums; ++k)
                for (int j = 0; j < shareds; ++j) by_shared[k][j] += own[k][V::shared[j]];
        std::vector<EdgeGradient> result(rank * edges);
        for (int e = 0; e < edges; ++e) {
            const auto few = shared_terms<1>(e);
            const std::array<Jet<V::all, 1>, shareds> own = {Jet<V::all, 1>(few[0]), Jet<V::all, 1>(few[1]),
                                                             Jet<V::all, 1>(few[2])};
            for (int j = 0; j < shareds; ++j)
                result[(sums + j) * edges + e] = V::gradient([&](int i) { return own[j].gradient[i]; });
            for (int k = 0; k < sums; ++k)
                result[k * edges + e] = V::gradient([&](int i) {
                    double sum = gradients[e][k][i];
                    for (int j = 0; j < shareds; ++j) sum += by_shared[k][j] * own[j].gradient[i];
                    return sum;
                });
        }
        return result;
    }

    // Returns the force.
    template <int order>
    Vec fill(StepJacobian<PlanarBody>& jacobian, const std::array<Jet<sums, order>, 4>& found,
             const std::vector<EdgeGradient>& vectors) const {
        for (int r = 0; r < 3; ++r)
            for (int e = 0; e < edges; ++e) {
                EdgeGradient& sum = jacobian.by_edges[r * padded(edges) + e] = {};
                for (int k = 0; k < sums; ++k)
                    for (int a = 0; a < 2; ++a) {
                        sum.place[a] += found[1 + r].gradient[k] * vectors[k * edges + e].place[a];
                        sum.shape[a] += found[1 + r].gradient[k] * vectors[k * edges + e].shape[a];
                    }
            }
        const Vec force = {found[1].value, found[2].value};
        jacobian.of_wrench(step, force);
        return force;
    }

    // Adds Σ form[k][l] · vectors[k] vectors[l]ᵀ.
    void add_dense(const std::vector<EdgeGradient>& vectors, const double (&form)[rank][rank],
                   const DenseDerivatives& out) const {
        const int width = out.index(1, step.body.size);
        Numbers dense(rank * width), mixed(width);
        for (int k = 0; k < rank; ++k) add_gradient(step, &vectors[k * edges], &dense[k * width], out.gap);
        for (int k = 0; k < rank; ++k) {
            if (std::all_of(form[k], form[k] + rank, [](double entry) { return entry == 0; })) continue;
            std::fill(mixed.begin(), mixed.end(), 0.0);
            for (int l = 0; l < rank; ++l)
                for (int i = 0; i < width; ++i) mixed[i] += form[k][l] * dense[l * width + i];
            for (int j = 0; j < width; ++j) {
                double* __restrict column = &out.hessian.lower(0, j);
                const double factor = dense[k * width + j];
                if (factor != 0)
                    for (int i = j; i < width; ++i) column[i] += factor * mixed[i];
            }
        }
    }

    // That of a drag which resists about as much. Under dry friction, that is more for a slower edge.
    void add_metric(int e, double factor, EdgeHessianOf<double>& hessian) const {
        const double along = (contact.forward[e] + contact.backward[e]) / 2, across = contact.sideways[e];
        factor *= 2 * rests()[e] * (contact.is_dry ? std::sqrt(along * across) : 1);
        if (contact.is_dry)
            factor /= std::sqrt(shared_terms<0>(e)[of_speed].value / share(e) / shared[of_speed] +
                                contact.creep * contact.creep);
        const Vec first = step.edge(0, e).tangent, last = step.edge(1, e).tangent;
        const Mat drag = across * Mat::identity() + (along - across) / 2 * (outer(first, first) + outer(last, last));
        const Mat turning = rests()[e] * rests()[e] / 12 * symmetric(across, 0.0, along);
        for (int a = 0; a < 2; ++a)
            for (int b = 0; b <= a; ++b) {
                hessian.place[a][b] += side_sign[a] * side_sign[b] * factor * drag;
                hessian.shape[a][b] += side_sign[a] * side_sign[b] * factor * turning;
            }
    }

    const Contact& contact;
    const Step<PlanarBody>& step;
    const int edges;
    const double length;
    double heading = 0, shared[shareds] = {}, totals[sums] = {};
};

struct PlanarContact final : MediumOf<PlanarBody> {
    explicit PlanarContact(Contact given) : contact(std::move(given)) {}

    Contact contact;

    bool fits(const Body& body) const override {
        const size_t edges = body.edges;
        return contact.forward.size() == edges && contact.backward.size() == edges && contact.sideways.size() == edges;
    }
    bool sticks() const override { return contact.is_dry; }
    double total_drag(const Body& body) const override {
        return std::inner_product(contact.sideways.begin(), contact.sideways.end(), body.rest.begin(), 0.0);
    }

    MediumMeasures measure(const Step<PlanarBody>& step, double* wrench) const override {
        MediumMeasures found;
        in(step, [&](auto&& own) { found = own.measure(wrench); });
        return found;
    }
    void linearise(const Step<PlanarBody>& step, StepJacobian<PlanarBody>& jacobian) const override {
        in(step, [&](auto&& own) { own.linearise(jacobian); });
    }
    void add(const Step<PlanarBody>& step, Weights weights, const double* multipliers, StepDerivatives<PlanarBody>& out,
             StepJacobian<PlanarBody>& jacobian) const override {
        in(step, [&](auto&& own) { own.add(weights, multipliers, out, jacobian); });
    }

    // A rigid body has fewer variables.
    template <class Visit>
    void in(const Step<PlanarBody>& step, Visit visit) const {
        if (step.body.is_elastic()) visit(ContactStep<true>(contact, step));
        else visit(ContactStep<false>(contact, step));
    }
};

}  // namespace

std::shared_ptr<Medium> planar_contact(Contact contact) { return std::make_shared<PlanarContact>(std::move(contact)); }

}  // namespace undula
