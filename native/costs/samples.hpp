// The points of a body that its limits are checked at.
#pragma once

#include <algorithm>
#include <span>

#include "body/step.hpp"
#include "math/matrix.hpp"

namespace undula {

// A point of the body, at the lever `offset` from the edge's midpoint. On a chain it is `along` body lengths behind the
// head.
struct Sample {
    int edge;
    Vec3 offset;
    double along, radius;

    template <class B>
    typename B::Lever lever() const {
        if constexpr (B::dimensions == 3) return offset;
        else return offset[0];
    }
    template <class B>
    typename B::Vec from_centre(const Step<B>& step) const {
        return step.edge(1, edge).offset + step.edge(1, edge).at(lever<B>());
    }
};

// Edge by edge, and on a chain from head to tail.
using Samples = std::vector<Sample>;

// The samples of one edge, which can be passed over together.
struct Run {
    int edge;
    std::span<const Sample> samples;
    double extent = 0;  // from the midpoint, in edge lengths
};

inline std::vector<Run> runs_of(const Samples& samples) {
    std::vector<Run> runs;
    for (const Sample& sample : samples) {
        if (runs.empty() || runs.back().edge != sample.edge) runs.push_back({sample.edge, {&sample, 1}});
        else runs.back().samples = {runs.back().samples.data(), &sample + 1};
        runs.back().extent = std::max(runs.back().extent, std::sqrt(dot(sample.offset, sample.offset)));
    }
    return runs;
}

inline double thickest_of(std::span<const Sample> samples) {
    double most = 0;
    for (const Sample& sample : samples) most = std::max(most, sample.radius);
    return most;
}

inline bool lie_on_axes(const Samples& samples) {
    return std::all_of(samples.begin(), samples.end(),
                       [](const Sample& s) { return s.offset[1] == 0 && s.offset[2] == 0; });
}

template <class B>
bool lie_on(const Samples& samples, const Body& body) {
    const auto has_edge = [&](const Sample& s) { return 0 <= s.edge && s.edge < body.edges; };
    return std::all_of(samples.begin(), samples.end(), has_edge) && (B::dimensions == 3 || lie_on_axes(samples));
}

}  // namespace undula
