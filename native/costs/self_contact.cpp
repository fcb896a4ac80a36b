// Limits on the distance between two points of a body.
#include <map>
#include <stdexcept>

#include "costs/limits.hpp"

namespace undula {
namespace {

// A unit vector, and then others that are at right angles to it and to each other.
Mat basis_along(Vec direction) { return {direction, left(direction)}; }

Mat3 basis_along(const Vec3& direction) {
    const Vec3 across = cross(direction, Mat3::identity()[std::abs(direction[0]) > 0.5]);
    const Vec3 unit = 1 / std::sqrt(dot(across, across) + 1e-300) * across;
    return {{direction, unit, cross(direction, unit)}};
}

// `Limit::each_touch` visits the pairs of samples that cost anything, with the vector from the first to the second and
// their excess. It may work in `Limit::room` numbers.
template <class B, class Limit>
struct ContactLimit : CostOf<B> {
    using Vec = typename B::Vec;

    ContactLimit(Penalty given, Samples points) : penalty(given), samples(std::move(points)) {}

    Penalty penalty;
    Samples samples;

    const Limit& limit() const { return static_cast<const Limit&>(*this); }

    void measure(const Step<B>& step, CostTotal& total) const override {
        limit().each_touch(step, step.zeros(limit().room(step.body)),
                           [&](const Sample&, const Sample&, Vec, double g) { penalty.accumulate(g, total); });
    }

    // The gap is a sum of levers of the edges between the two samples.
    void add(const Step<B>& step, Weights weights, StepDerivatives<B>& out) const override {
        if (weights.energy == 0) return;
        const B& body = step.body;
        double* jacobian =
            step.zeros(B::dimensions * body.size + limit().room(body));  // of the gap, a row for each axis
        double* room = jacobian + B::dimensions * body.size;
        limit().each_touch(step, room, [&](const Sample& first, const Sample& second, Vec gap, double g) {
            const double distance = std::sqrt(dot(gap, gap)) + 1e-12,
                         derivative = weights.energy * penalty.derivative(g);
            const auto axes = basis_along(1 / distance * gap);
            std::fill_n(jacobian, B::dimensions * body.size, 0.0);
            int begin = body.size, end = 0;
            body.tree.each_between(
                first.edge, first.lever<B>(), second.edge, second.lever<B>(), [&](int e, const auto& lever) {
                    const auto& edge = step.edge(1, e);
                    const auto by_shape = transposed(edge.jacobian(lever)) * axes;
                    out.edges[e].gradient.shape[1] += -derivative * by_shape[0];
                    out.edges[e].hessian.shape[1][1] += edge.hessian(edge.load(lever, -derivative * axes[0]));
                    for (int kind = 0; kind <= B::turns; ++kind) {
                        const int i = entry_of(body, e, kind);
                        if (i < 0) continue;
                        for (int axis = 0; axis < B::dimensions; ++axis)
                            jacobian[axis * body.size + i] = by_shape[axis][kind];
                        begin = std::min(begin, i), end = std::max(end, i + 1);
                    }
                });
            for (int axis = 0; axis < B::dimensions; ++axis)
                out.add_square(axis ? -derivative / distance : weights.energy * penalty.second_derivative(g),
                               &jacobian[axis * body.size + begin], out.index(1, begin), end - begin);
        });
    }
};

template <class B>
struct SelfContact : ContactLimit<B, SelfContact<B>> {
    using Vec = typename B::Vec;
    using Base = ContactLimit<B, SelfContact>;
    using Base::penalty, Base::samples;

    SelfContact(Penalty given, Samples points) : Base(given, std::move(points)), runs(runs_of(samples)) {
        const Sample* end = samples.data() + samples.size();
        for (const Run& run : runs) {
            const double reach = thickest_of(run.samples) + thickest_of({run.samples.data(), end}) + penalty.margin;
            double share = 0;
            for (const Sample& own : run.samples)
                for (const Sample* other = &own + 1; other < end && share * (other->along - own.along) < reach; ++other)
                    if (can_touch(own, *other))
                        share =
                            std::max(share, (own.radius + other->radius + penalty.margin) / (other->along - own.along));
            ranges.push_back({reach, share});
        }
    }

    // A run's samples cost nothing with later ones that are farther than `reach`, or than `share` of the way between.
    struct Range {
        double reach, share;
    };

    std::vector<Run> runs;
    std::vector<Range> ranges;

    static bool can_touch(const Sample& first, const Sample& second) {
        return second.along - first.along > 2 * (first.radius + second.radius);
    }

    // Visits the pairs of runs that may cost anything.
    //
    // Where the tangent's tip travels c < 2 between two points, they are at least √(1 − c²/4) of the way between them
    // apart. That clears an edge's neighbours. Farther on, a wide gap clears as many edges as it takes to cross it, and
    // all the rest are clear once they lie wholly farther along the body's chord.
    template <class Visit>
    void each_close(const Step<B>& step, double* room, Visit visit) const {
        const auto& edges = step.poses[1]->edges;
        double *travel = room, *nearest = room + edges.size();  // along the chord, of all from each edge on
        const Vec span = edges.back().offset - edges.front().offset,
                  chord = 1 / std::sqrt(dot(span, span) + 1e-300) * span;
        double least = INFINITY;
        for (int e = step.body.edges - 1; e >= 0; --e)
            nearest[e] = least = std::min(least, dot(edges[e].offset, chord) - edges[e].length / 2);
        double least_stretch = 1, longest = 0;
        for (int e = 0; e < step.body.edges; ++e) {
            const Vec turn = edges[e].tangent - edges[e ? e - 1 : 0].tangent;
            travel[e] = (e ? travel[e - 1] : 0) + std::sqrt(dot(turn, turn));
            longest = std::max(longest, edges[e].length);
            if (edges[e].log_length < 0) least_stretch = std::min(least_stretch, edges[e].length / step.body.rest[e]);
        }
        const double per_length = 1 / longest, per_stretch = 1 / least_stretch;
        for (size_t a = 0; a < runs.size(); ++a) {
            const auto& own = edges[runs[a].edge];
            const double share = ranges[a].share * per_stretch, reach = ranges[a].reach + own.length / 2;
            size_t b = a;
            while (b < runs.size() &&
                   std::pow(travel[runs[b].edge] - travel[runs[a].edge], 2) < 4 * (1 - share * share))
                ++b;
            const double beyond = dot(own.offset, chord) + reach;
            while (b < runs.size() && nearest[runs[b].edge] < beyond) {
                const auto& other = edges[runs[b].edge];
                const Vec gap = other.offset - own.offset;
                const double clearance = std::sqrt(dot(gap, gap)) - reach - other.length / 2;
                if (!(clearance > 0)) visit(runs[a], runs[b]);
                const double cleared = runs[b++].edge + clearance * per_length;
                if (runs.back().edge <= cleared) break;
                while (b < runs.size() && runs[b].edge <= cleared) ++b;
            }
        }
    }

    static int room(const Body& body) { return 2 * body.edges; }

    template <class Visit>
    void each_touch(const Step<B>& step, double* room, Visit visit) const {
        each_close(step, room, [&](const Run& first, const Run& second) {
            const Vec along = step.edge(1, second.edge).vector();
            for (const Sample& own : first.samples) {
                const Vec to_middle = step.edge(1, second.edge).offset - own.from_centre(step);
                for (const Sample& other : second.samples) {
                    const Vec gap = to_middle + other.offset[0] * along;
                    const double radii = own.radius + other.radius;
                    if (!(dot(gap, gap) < std::pow(radii + penalty.margin, 2) && can_touch(own, other))) continue;
                    if (const double g = radii - std::sqrt(dot(gap, gap)); penalty.acts(g)) visit(own, other, gap, g);
                }
            }
        });
    }

    bool fits(const Body& body, int) const override {
        return body.is_chain && lie_on<B>(samples, body) && lie_on_axes(samples);
    }
};

// Pairs are passed over together: those between two edges, and then those of one sample with the other edge.
template <class B>
struct Contacts : ContactLimit<B, Contacts<B>> {
    using Vec = typename B::Vec;
    using Base = ContactLimit<B, Contacts>;
    using Base::penalty, Base::samples;

    // The pairs that have the same first sample, and their second ones on the same edge.
    struct Fan {
        std::vector<SamplePair> pairs;
        double least = 0;  // the largest of theirs
    };
    // Holds an edge's samples within `extent` edge lengths.
    struct Sphere {
        Sample centre;
        double extent = 0;
    };
    struct Group {
        Sphere spheres[2];
        std::vector<Fan> fans;
        double least = 0;
    };

    Contacts(Penalty given, Samples points, std::vector<SamplePair> pairs) : Base(given, std::move(points)) {
        std::map<std::pair<int, int>, std::map<int, Fan>> sorted;
        for (SamplePair pair : pairs) {
            if (std::min(pair.first, pair.second) < 0 || std::max(pair.first, pair.second) >= int(samples.size()))
                throw std::invalid_argument("a pair needs the numbers of two samples");
            if (samples[pair.first].edge > samples[pair.second].edge) std::swap(pair.first, pair.second);
            Fan& fan = sorted[{samples[pair.first].edge, samples[pair.second].edge}][pair.first];
            fan.pairs.push_back(pair), fan.least = std::max(fan.least, pair.least);
        }
        for (const auto& [edges, fans] : sorted) {
            Group& group = groups.emplace_back();
            Samples ends[2];
            for (const auto& [first, fan] : fans) {
                group.fans.push_back(fan), group.least = std::max(group.least, fan.least);
                ends[0].push_back(samples[first]);
                for (const SamplePair& pair : fan.pairs) ends[1].push_back(samples[pair.second]);
            }
            for (int end = 0; end < 2; ++end) group.spheres[end] = around(ends[end]);
        }
    }

    std::vector<Group> groups;

    static Sphere around(const Samples& some) {
        Sphere sphere = {some.front()};
        for (int axis = 0; axis < 3; ++axis) {
            const auto [low, high] =
                std::minmax_element(some.begin(), some.end(),
                                    [&](const Sample& a, const Sample& b) { return a.offset[axis] < b.offset[axis]; });
            sphere.centre.offset[axis] = (low->offset[axis] + high->offset[axis]) / 2;
        }
        for (const Sample& sample : some) {
            const Vec3 away = sample.offset - sphere.centre.offset;
            sphere.extent = std::max(sphere.extent, std::sqrt(dot(away, away)));
        }
        return sphere;
    }

    bool fits(const Body& body, int) const override { return lie_on<B>(samples, body); }
    int room(const Body&) const { return B::dimensions * int(samples.size()); }

    template <class Visit>
    void each_touch(const Step<B>& step, double* points, Visit visit) const {
        for (size_t s = 0; s < samples.size(); ++s) {
            const Vec point = samples[s].from_centre(step);
            for (int axis = 0; axis < B::dimensions; ++axis) points[B::dimensions * s + axis] = point[axis];
        }
        const auto point = [&](int s) { return Vec::read(points + B::dimensions * s); };
        const auto is_within = [&](const Vec& gap, double least) {
            return dot(gap, gap) < std::pow(least + penalty.margin, 2);
        };
        const auto radius = [&](const Sphere& sphere) {
            return sphere.extent * step.edge(1, sphere.centre.edge).length;
        };
        for (const Group& group : groups) {
            const auto& [own, other] = group.spheres;
            const Vec centre = other.centre.from_centre(step);
            if (!is_within(centre - own.centre.from_centre(step), group.least + radius(own) + radius(other))) continue;
            for (const Fan& fan : group.fans) {
                const Vec from = point(fan.pairs.front().first);
                if (!is_within(centre - from, fan.least + radius(other))) continue;
                for (const SamplePair& pair : fan.pairs) {
                    const Vec gap = point(pair.second) - from;
                    if (!is_within(gap, pair.least)) continue;
                    if (const double g = pair.least - std::sqrt(dot(gap, gap)); penalty.acts(g))
                        visit(samples[pair.first], samples[pair.second], gap, g);
                }
            }
        }
    }
};

}  // namespace

template <class B>
std::shared_ptr<Cost> self_contact(Penalty penalty, Samples samples) {
    return std::make_shared<SelfContact<B>>(penalty, std::move(samples));
}

template <class B>
std::shared_ptr<Cost> contacts(Penalty penalty, Samples samples, std::vector<SamplePair> pairs) {
    return std::make_shared<Contacts<B>>(penalty, std::move(samples), std::move(pairs));
}

template std::shared_ptr<Cost> contacts<PlanarBody>(Penalty, Samples, std::vector<SamplePair>);
template std::shared_ptr<Cost> contacts<SpatialBody>(Penalty, Samples, std::vector<SamplePair>);
template std::shared_ptr<Cost> self_contact<PlanarBody>(Penalty, Samples);
template std::shared_ptr<Cost> self_contact<SpatialBody>(Penalty, Samples);

}  // namespace undula
