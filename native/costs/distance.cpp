// Limits on the distance from the body to a polyline or a surface: a least one for obstacles, and a most for a path.
#include "costs/limits.hpp"

namespace undula {
namespace {

// `Limit::each_near` visits the samples that cost anything, with their excess. It grows as sign · distance.
template <class B, class Limit, int sign>
struct DistanceLimit : CostOf<B> {
    using Vec = typename B::Vec;
    using Mat = typename B::Mat;

    DistanceLimit(Penalty given, Samples points) : penalty(given), samples(std::move(points)), runs(runs_of(samples)) {}

    Penalty penalty;
    Samples samples;
    std::vector<Run> runs;

    // Visits the samples but for those that an earlier one cleared. `clearance` gets a sample and its point, and
    // returns how far around that point nothing costs anything.
    template <class Clearance>
    void each_uncleared(const Step<B>& step, Clearance clearance) const {
        Vec centre;
        double radius = 0;
        const auto is_clear = [&](const Vec& point, double around) {
            return radius > around && dot(point - centre, point - centre) < (radius - around) * (radius - around);
        };
        for (const Run& run : runs) {
            const auto& edge = step.edge(1, run.edge);
            if (is_clear(edge.offset, run.extent * edge.length)) continue;
            for (const Sample& sample : run.samples)
                if (const Vec point = sample.from_centre(step); !is_clear(point, 0))
                    centre = point, radius = clearance(sample, step.poses[1]->centre + point);
        }
    }

    void measure(const Step<B>& step, CostTotal& total) const override {
        static_cast<const Limit*>(this)->each_near(
            step, [&](const Sample&, const Nearest<Vec>&, double g) { penalty.accumulate(g, total); });
    }

    void add(const Step<B>& step, Weights weights, StepDerivatives<B>& out) const override {
        if (weights.energy == 0) return;
        static_cast<const Limit*>(this)->each_near(
            step, [&](const Sample& sample, const Nearest<Vec>& nearest, double g) {
                const double distance = std::sqrt(nearest.squared) + 1e-12,
                             derivative = sign * weights.energy * penalty.derivative(g);
                const Vec outward = 1 / distance * nearest.away, gradient = derivative * outward;
                const Mat round = Mat::identity() - outer(outward, outward) - outer(nearest.along, nearest.along);
                const Mat hessian = weights.energy * penalty.second_derivative(g) * outer(outward, outward) +
                                    (nearest.on_face ? 0 : derivative / distance) * round;

                const auto& edge = step.edge(1, sample.edge);
                const auto tau = edge.jacobian(sample.lever<B>());
                auto& local = out.edges[sample.edge];
                local.gradient.place[1] += gradient;
                local.gradient.shape[1] += transposed(tau) * gradient;
                local.hessian.place[1][1] += hessian;
                local.hessian.mixed[1][1] += hessian * tau;
                local.hessian.shape[1][1] +=
                    transposed(tau) * hessian * tau + edge.hessian(edge.load(sample.lever<B>(), gradient));
            });
    }
};

template <class B>
struct Box {
    using Vec = typename B::Vec;

    Box() {
        std::fill_n(low, B::dimensions, INFINITY);
        std::fill_n(high, B::dimensions, -INFINITY);
    }

    double low[B::dimensions], high[B::dimensions];

    Box& cover(Vec point, double radius) {
        for (int i = 0; i < B::dimensions; ++i)
            low[i] = std::min(low[i], point[i] - radius), high[i] = std::max(high[i], point[i] + radius);
        return *this;
    }
    Box& cover(const typename Polyline<Vec>::Piece& piece, double radius) {
        return cover(piece.from, radius).cover(piece.end(), radius);
    }
    bool meets(const Box& other) const {
        for (int i = 0; i < B::dimensions; ++i)
            if (low[i] > other.high[i] || other.low[i] > high[i]) return false;
        return true;
    }
};

template <class B>
struct Avoidance : DistanceLimit<B, Avoidance<B>, -1> {
    using Vec = typename B::Vec;
    using Base = DistanceLimit<B, Avoidance, -1>;
    using Base::penalty, Base::samples;

    Avoidance(Penalty given, Samples points, Obstacles<B> all)
        : Base(given, std::move(points)), obstacles(std::move(all.polylines)), surfaces(std::move(all.surfaces)) {
        for (const auto& obstacle : obstacles) {
            Box<B>& box = boxes.emplace_back();
            for (const auto& piece : obstacle.polyline.pieces) box.cover(piece, obstacle.radius);
        }
    }

    std::vector<Obstacle<Vec>> obstacles;
    std::vector<std::shared_ptr<const Surface>> surfaces;
    std::vector<Box<B>> boxes;
    double reach = thickest_of(samples) + penalty.margin;

    bool fits(const Body& body, int) const override { return lie_on<B>(samples, body); }

    template <class Visit>
    void each_near(const Step<B>& step, Visit visit) const {
        const auto keep_off = [&](double radius, auto nearest_to) {
            this->each_uncleared(step, [&](const Sample& sample, const Vec& point) {
                const Nearest<Vec> nearest = nearest_to(point);
                const double distance = std::sqrt(nearest.squared), g = radius + sample.radius - distance;
                if (penalty.acts(g)) visit(sample, nearest, g);
                return distance - radius - reach;
            });
        };
        if constexpr (B::dimensions == 3)
            for (const auto& surface : surfaces)  // a wider search clears more samples, but takes longer
                keep_off(0, [&](const Vec& point) { return surface->nearest(point, 3 * reach); });
        Box<B> around;
        for (const Run& run : this->runs) {
            const auto& edge = step.edge(1, run.edge);
            around.cover(step.poses[1]->centre + edge.offset, run.extent * edge.length + reach);
        }
        for (size_t o = 0; o < obstacles.size(); ++o) {
            if (!boxes[o].meets(around)) continue;
            typename Polyline<Vec>::Stretch line(obstacles[o].polyline);
            keep_off(obstacles[o].radius, [&](const Vec& point) { return line.nearest(point); });
        }
    }
};

template <class B>
struct Corridor : DistanceLimit<B, Corridor<B>, 1> {
    using Vec = typename B::Vec;
    using Base = DistanceLimit<B, Corridor, 1>;
    using Base::penalty, Base::samples;

    Corridor(Penalty given, Samples points, Polyline<Vec> polyline, double most, Numbers places)
        : Base(given, std::move(points)), path(std::move(polyline)), width(most), stretches(std::move(places)) {}

    Polyline<Vec> path;
    double width;
    Numbers stretches;

    bool fits(const Body& body, int steps) const override {
        return lie_on<B>(samples, body) && int(stretches.size()) == 2 * (steps + 1);
    }

    template <class Visit>
    void each_near(const Step<B>& step, Visit visit) const {
        typename Polyline<Vec>::Stretch stretch(path, stretches[2 * step.index + 2], stretches[2 * step.index + 3]);
        this->each_uncleared(step, [&](const Sample& sample, const Vec& point) {
            const Nearest<Vec> nearest = stretch.nearest(point, width - penalty.margin);
            const double g = std::sqrt(nearest.squared) - width;
            if (penalty.acts(g)) visit(sample, nearest, g);
            return -g - penalty.margin;
        });
    }
};

}  // namespace

template <class B>
std::shared_ptr<Cost> avoidance(Penalty penalty, Samples samples, Obstacles<B> obstacles) {
    return std::make_shared<Avoidance<B>>(penalty, std::move(samples), std::move(obstacles));
}

template <class B>
std::shared_ptr<Cost> corridor(Penalty penalty, Samples samples, Polyline<typename B::Vec> path, double width,
                               Numbers stretches) {
    return std::make_shared<Corridor<B>>(penalty, std::move(samples), std::move(path), width, std::move(stretches));
}

template std::shared_ptr<Cost> avoidance<PlanarBody>(Penalty, Samples, Obstacles<PlanarBody>);
template std::shared_ptr<Cost> avoidance<SpatialBody>(Penalty, Samples, Obstacles<SpatialBody>);
template std::shared_ptr<Cost> corridor<PlanarBody>(Penalty, Samples, Polyline<PlanarBody::Vec>, double, Numbers);
template std::shared_ptr<Cost> corridor<SpatialBody>(Penalty, Samples, Polyline<SpatialBody::Vec>, double, Numbers);

}  // namespace undula
