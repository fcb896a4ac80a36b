#include "body.hpp"

#include <cmath>
#include <numeric>
#include <stdexcept>

#include "kernels/kernels.hpp"

namespace undula {

Body::Body(Numbers rest_lengths, Numbers drags, Numbers anisotropies, Numbers strains, const std::vector<bool>& rigid,
           Numbers bends, Scheme discretisation, Fidelity kept)
    : rest(std::move(rest_lengths)),
      drag(std::move(drags)),
      anisotropy(std::move(anisotropies)),
      strain(std::move(strains)),
      bend(std::move(bends)),
      scheme(discretisation),
      fidelity(kept),
      edges(int(rest.size())),
      size(edges) {
    for (size_t count : {drag.size(), anisotropy.size(), strain.size(), rigid.size(), bend.size() + 1})
        if (count != rest.size()) throw std::invalid_argument("a body needs one value for each edge or joint");

    const double length = std::accumulate(rest.begin(), rest.end(), 0.0);
    double ahead = 0;
    for (int e = 0; e < edges; ++e) {
        stretch.push_back(rigid[e] ? -1 : size++);
        share_behind.push_back(1 - (ahead + rest[e] / 2) / length);
        ahead += rest[e];
        total_drag += drag[e] * rest[e];
    }
    size += 2;
}

void Body::place(const double* coordinates, Pose& pose) const {
    pose.edges.resize(edges);
    pose.centre = {coordinates[centre()], coordinates[centre() + 1]};
    Vec tip, middle;
    for (int first = 0; first < edges; first += batch) {
        const int count = std::min(batch, edges - first);
        double cosines[batch], sines[batch];
        kernels().turn(coordinates + first, count, cosines, sines);
        for (int i = 0, e = first; i < count; ++i, ++e) {
            Edge& edge = pose.edges[e];
            edge.angle = coordinates[e];
            edge.log_length = stretch[e] < 0 ? 0 : coordinates[stretch[e]];
            edge.length = stretch[e] < 0 ? rest[e] : rest[e] * std::exp(edge.log_length);
            edge.tangent = {cosines[i], sines[i]};
            edge.offset = tip + 0.5 * edge.vector();
            tip += edge.vector();
            middle += share_behind[e] * edge.vector();
        }
    }
    for (Edge& edge : pose.edges) edge.offset = edge.offset - middle;
}

const Vec* Body::spread_tangents(const double* coordinates, std::vector<Vec>& storage) const {
    if (fidelity.spread == 1) return nullptr;
    storage.resize(2 * edges);
    for (int first = 0; first < 2 * edges; first += batch) {
        const int count = std::min(batch, 2 * edges - first);
        double angles[batch], cosines[batch], sines[batch];
        for (int i = 0; i < count; i += 2) {
            const double before = coordinates[(first + i) / 2], after = coordinates[(first + i) / 2 + size];
            const double inward = (1 - fidelity.spread) / 2 * (after - before);
            angles[i] = before + inward;
            angles[i + 1] = after - inward;
        }
        kernels().turn(angles, count, cosines, sines);
        for (int i = 0; i < count; ++i) storage[first + i] = {cosines[i], sines[i]};
    }
    return storage.data();
}

}  // namespace undula
