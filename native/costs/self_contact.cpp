#include "costs.hpp"

namespace undula {
namespace {

struct SelfContact : Cost {
    SelfContact(Hinge given, Samples points) : hinge(given), samples(std::move(points)), thickest(samples.size() + 1) {
        for (size_t i = samples.size(); i-- > 0;) thickest[i] = std::max(thickest[i + 1], samples[i].radius);
    }

    Hinge hinge;
    Samples samples;
    Numbers thickest;  // from each sample on

    // No two points are nearer than this share of the length between them. It is 0 for a body that doubles back.
    static double straightness(const Step& step) {
        double low = INFINITY, high = -INFINITY, shortest = INFINITY;
        for (int e = 0; e < step.body.edges; ++e) {
            const Edge& edge = step.edge(1, e);
            low = std::min(low, edge.angle), high = std::max(high, edge.angle);
            shortest = std::min(shortest, edge.length / step.body.rest[e]);
        }
        return high - low < 3 ? shortest * std::cos((high - low) / 2) : 0;
    }

    // Visits the pairs that cost anything, with the vector from the first to the second and their overlap.
    template <class Visit>
    void each_touch(const Step& step, Visit visit) const {
        const int count = int(samples.size());
        std::vector<Vec> points(count);
        double spacing = 1e-12;
        for (int i = 0; i < count; ++i) {
            points[i] = samples[i].from_centre(step);
            if (i > 0) spacing = std::max(spacing, dot(points[i] - points[i - 1], points[i] - points[i - 1]));
        }
        const double per_length = 1 / std::sqrt(spacing), straight = straightness(step);
        for (int i = 0; i < count; ++i) {
            const Sample& own = samples[i];
            const double reach = own.radius + thickest[i] + hinge.margin;
            for (int j = i + 1; j < count && straight * (samples[j].along - own.along) < reach; ++j) {
                const Vec gap = points[j] - points[i];
                const double radii = own.radius + samples[j].radius;
                if (samples[j].along - own.along <= 2 * radii) continue;
                const double distance = std::sqrt(dot(gap, gap));
                if (hinge.acts(radii - distance)) visit(own, samples[j], gap, radii - distance);
                if (distance > reach)
                    j += int(std::min((distance - reach) * per_length, double(count)));  // too far too
            }
        }
    }

    bool suits(const Body& body, int) const override { return lie_on(samples, body); }

    void measure(const Step& step, Toll& toll) const override {
        each_touch(step, [&](const Sample&, const Sample&, Vec, double g) { hinge.charge(g, toll); });
    }

    // The gap is a sum of the edge vectors between the two samples.
    void add(const Step& step, Weights weights, StepModel& model) const override {
        if (weights.energy == 0) return;
        const Body& body = step.body;
        Numbers along, across;
        each_touch(step, [&](const Sample& first, const Sample& second, Vec gap, double g) {
            const double distance = std::sqrt(dot(gap, gap)) + 1e-12, push = weights.energy * hinge.slope(g);
            const Vec direction = 1 / distance * gap;
            along.assign(body.size, 0.0);
            across.assign(body.size, 0.0);
            for (int e = first.edge; e <= second.edge; ++e) {
                const double part = (e == second.edge ? second.offset : 0.5) - (e == first.edge ? first.offset : -0.5);
                const Mat tau = part * transposed(step.edge(1, e).vector_jacobian());
                model.edges[e].slope.shape[1] += -push * (tau * direction);
                model.edges[e].curvature.shape[1][1] +=
                    curvature_of_vector(step.edge(1, e).vector(), -push * part * direction);
                for (int kind = 0; kind < 2; ++kind)
                    if (const int i = body.coordinate(e, kind); i >= 0)
                        along[i] = (tau * direction)[kind], across[i] = (tau * left(direction))[kind];
            }
            const int begin = first.edge, end = body.is_elastic() ? body.centre() : second.edge + 1;
            model.add_square(weights.energy * hinge.curvature(g), &along[begin], model.index(1, begin), end - begin);
            model.add_square(-push / distance, &across[begin], model.index(1, begin), end - begin);
        });
    }
};

}  // namespace

std::shared_ptr<Cost> self_contact(Hinge hinge, Samples samples) {
    return std::make_shared<SelfContact>(hinge, std::move(samples));
}

}  // namespace undula
