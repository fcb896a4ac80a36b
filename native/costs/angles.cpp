// From a body's poses to its edges' angles, and from derivatives by those back to the moves.
#include "style.hpp"

namespace undula {
namespace {

template <class B>
struct OnAngles : CostOf<B> {
    OnAngles(AngleCosts given, int about) : costs(std::move(given)), axis(about) {}

    AngleCosts costs;
    int axis;

    bool fits(const Body& body, int steps) const override {
        const auto suits = [&](const auto& cost) { return cost && cost->fits(body.edges, steps); };
        return 0 <= axis && axis < B::turns && std::all_of(costs.begin(), costs.end(), suits);
    }

    void measure(const Step<B>& step, Toll& toll) const override {
        Numbers storage;
        const Angles angles = angles_of(step, storage);
        for (const auto& cost : costs) toll.cost += cost->measure(angles);
    }

    void add(const Step<B>& step, Weights weights, StepModel<B>& model) const override {
        Numbers storage;
        add_through(step, model, [&, angles = angles_of(step, storage)](const Sums& sums) {
            for (const auto& cost : costs) cost->add(angles, weights, sums);
        });
    }

    static Angles angles_of(const Step<PlanarBody>& step, Numbers&) {
        return {{step.stored, step.stored + step.body.stored}, step.body.edges, step.index};
    }

    template <class Add>
    static void add_through(const Step<PlanarBody>&, const Sums& model, Add add_to) {
        add_to(model);
    }

    // What each angle adds to the one before it.
    static Vec3 increment(const Step<SpatialBody>& step, int side, int e) {
        if (e > 0) return step.edge(side, e - 1).joint;
        return side ? (step.edge(0, 0).frame.inverse() * step.edge(1, 0).frame).log() : Vec3{};
    }

    Angles angles_of(const Step<SpatialBody>& step, Numbers& storage) const {
        const int edges = step.body.edges;
        storage.resize(2 * edges);
        for (int i = 0; i < 2 * edges; ++i)
            storage[i] = (i % edges ? storage[i - 1] : 0) + increment(step, i / edges, i % edges)[axis];
        return {{&storage[0], &storage[edges]}, edges, step.index};
    }

    template <class Add>
    void add_through(const Step<SpatialBody>& step, const Sums& model, Add add_to) const {
        const int edges = step.body.edges, count = 2 * edges, width = model.index(1, step.body.turning);
        Numbers slopes(count), square(count * count);
        const Symmetric curvatures = {square.data(), count};
        add_to(Sums{slopes.data(), curvatures, edges});

        // By the increments, each of which moves all the angles behind it.
        for (int j = 0; j < count; ++j)
            for (int i = 0; i < j; ++i) square[j * count + i] = curvatures.lower(j, i);
        for (int i = count - 1; i > 0; --i)
            if (i % edges) {
                slopes[i - 1] += slopes[i];
                for (int j = 0; j < count; ++j) square[(i - 1) * count + j] += square[i * count + j];
            }
        for (int i = count * count - 1; i > 0; --i)
            if (i % edges) square[i - 1] += square[i];

        struct Link {
            int at[6];
            double slopes[6];
        };
        std::vector<Link> links(count);
        for (int i = 1; i < count; ++i) {
            const int side = i / edges, e = i % edges;
            const Turn turn(increment(step, side, e));
            const Turn::Hessian second = turn.hessian(slopes[i] * Mat3::identity()[axis]);
            const int ends[] = {e ? model.index(side, e - 1) : 0, model.index(side, e)};
            for (int v = 0; v < 6; ++v) {
                const int at = links[i].at[v] = ends[v / 3] + v % 3 * edges;
                model.gradient[at] += slopes[i] * (links[i].slopes[v] = turn.jacobians[v / 3][v % 3][axis]);
                for (int w = 0; w <= v; ++w)
                    model.hessian(at, links[i].at[w]) += second.blocks[v / 3][w / 3][w % 3][v % 3];
            }
        }
        Numbers row(width);
        for (int i = 1; i < count; ++i) {
            std::fill(row.begin(), row.end(), 0.0);
            for (int j = 1; j < count; ++j)
                for (int v = 0; v < 6; ++v) row[links[j].at[v]] += square[i * count + j] * links[j].slopes[v];
            for (int v = 0; v < 6; ++v) {
                double* column = &model.hessian.lower(0, links[i].at[v]);
                const double slope = links[i].slopes[v];
                for (int j = links[i].at[v]; j < width; ++j) column[j] += slope * row[j];
            }
        }
    }
};

}  // namespace

template <class B>
std::shared_ptr<Cost> on_angles(AngleCosts costs, int axis) {
    return std::make_shared<OnAngles<B>>(std::move(costs), axis);
}

template std::shared_ptr<Cost> on_angles<PlanarBody>(AngleCosts, int);
template std::shared_ptr<Cost> on_angles<SpatialBody>(AngleCosts, int);

}  // namespace undula
