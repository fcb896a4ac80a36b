#include "media/tensor_drag.hpp"

namespace undula {

std::shared_ptr<Medium> tensor_drag(std::vector<Tensor> tensors) {
    return std::make_shared<TensorDrag>(std::move(tensors));
}

}  // namespace undula
